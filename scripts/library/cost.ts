/** `npm run cost`: size, registers and stack from ptxas, beside NVIDIA's where a CUDA toolkit is installed. */

import { Command } from 'commander';
import { libraryFunction } from '../../src/catalog/index.ts';
import { Library } from '../../test/builtin/harness/library.ts';
import type { Subject } from '../../test/builtin/harness/subjects.ts';
import { COST_COLUMNS, costCells, costs, summaryCells } from './costs.ts';
import { markdownTable, type Row } from './markdown.ts';
import { chosenSubjects, nvidiaLibrary } from './options.ts';

const { only, llc, correctlyRounded } = new Command('npm run cost --')
  .option('--only <pattern>', 'functions or families, as a regular expression', '.*')
  .option('--llc <file>', 'the llc to use', 'llc-22')
  .option('--correctly-rounded', 'the correctly rounded forms, of the functions that have one')
  .parse()
  .opts<{ only: string; llc: string; correctlyRounded?: boolean }>();

const subjects = chosenSubjects(only).filter(
  ({ info }) => !correctlyRounded || libraryFunction(info.name)?.correctlyRoundedForm,
);
const nvidia = nvidiaLibrary(subjects);
const ours = costs(new Library(subjects, { correctlyRounded }), subjects, llc);
const theirs = nvidia && costs(nvidia, subjects, llc);
const rows = subjects.map(
  ({ name }: Subject, index: number): Row => [name, ...costCells(ours[index], ...(theirs ? [theirs[index]] : []))],
);
if (theirs) rows.push(['geometric mean', ...summaryCells(ours, theirs)]);
console.log(markdownTable([theirs ? 'Built-in / NVIDIA' : 'Built-in', ...COST_COLUMNS], rows));
