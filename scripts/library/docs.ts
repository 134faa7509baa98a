/**
 * `npm run docs:library`: measures the library and writes docs/functions.md. With a CUDA toolkit and llc it also writes
 * docs/accuracy.md and its plots.
 */

import { mkdirSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { execaSync } from 'execa';
import { Library } from '../../test/builtin/harness/library.ts';
import { type Measurement, measure, trials } from '../../test/builtin/harness/measure.ts';
import { samples } from '../../test/builtin/harness/samples.ts';
import { SUBJECTS, type Subject } from '../../test/builtin/harness/subjects.ts';
import { accuracyPage, type Contender, PLOTS, plotPath } from './accuracy-page.ts';
import { type Cost, costs } from './costs.ts';
import { functionsPage } from './functions-page.ts';
import { busyKernelCode } from './machine-code.ts';
import { nvidiaLibrary, positiveInteger } from './options.ts';
import { plotSvg } from './plots.ts';

const DOCS = new URL('../../docs/', import.meta.url);

const { samples: sampleCount, llc } = new Command('npm run docs:library --')
  .option('--samples <count>', 'samples for each function; fewer where the reference is slow', positiveInteger, 10000)
  .option('--llc <file>', 'the llc to use', 'llc-22')
  .parse()
  .opts<{ samples: number; llc: string }>();

function write(path: string, text: string): void {
  const url = new URL(path, DOCS);
  mkdirSync(new URL('.', url), { recursive: true });
  writeFileSync(url, text);
  console.log(`wrote docs/${path}`);
}

const builtin = new Library(SUBJECTS);
const nvidia = nvidiaLibrary(SUBJECTS);
const libraries = nvidia ? [builtin, nvidia] : [builtin];

// The reference is most of the work, so the libraries share it.
const measurements = SUBJECTS.map((subject: Subject): Measurement[] => {
  const tried = trials(subject.oracle, samples(subject, sampleCount, 1));
  return libraries.map((library: Library): Measurement => measure(library, subject, tried));
});

const errorsOf =
  (library: Library) =>
  (subject: Subject): Measurement =>
    measurements[SUBJECTS.indexOf(subject)][libraries.indexOf(library)];

function contender(library: Library): Contender {
  const all = costs(library, SUBJECTS, llc);
  return {
    library,
    error: errorsOf(library),
    cost: (subject: Subject): Cost => all[SUBJECTS.indexOf(subject)],
    busyKernel: busyKernelCode(library.libdevice, llc),
  };
}

function version(tool: string): string {
  return /(?:version|release) (\d+\.\d+)/.exec(execaSync(tool, ['--version']).stdout)?.[1] ?? 'of unknown version';
}

write('functions.md', functionsPage(SUBJECTS, errorsOf(builtin)));
if (nvidia) {
  const tools = `llc ${version(llc)} and CUDA ${version('ptxas')}`;
  write(
    'accuracy.md',
    accuracyPage({
      subjects: SUBJECTS,
      ours: contender(builtin),
      nvidia: contender(nvidia),
      sampleCount,
      tools,
    }),
  );
  const series = [
    { label: 'NVIDIA', colour: '#c26a00', library: nvidia },
    { label: 'built-in', colour: '#0b5cad', library: builtin },
  ];
  for (const plot of PLOTS) write(plotPath(plot), plotSvg(plot, series));
}
