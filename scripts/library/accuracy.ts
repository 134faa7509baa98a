/** `npm run accuracy`: the accuracy tests with more samples, another seed or other options. */

import { Command } from 'commander';
import { Library } from '../../test/builtin/harness/library.ts';
import { measure, trials } from '../../test/builtin/harness/measure.ts';
import { samples } from '../../test/builtin/harness/samples.ts';
import { errorText } from './errors.ts';
import { chosenSubjects, positiveInteger } from './options.ts';

interface Options {
  readonly only: string;
  readonly samples: number;
  readonly seed: number;
  readonly libdevice: string;
  readonly ftz?: boolean;
}

const options = new Command('npm run accuracy --')
  .option('--only <pattern>', 'functions or families, as a regular expression', '.*')
  .option('--samples <count>', 'samples for each function; fewer where the reference is slow', positiveInteger, 20000)
  .option('--seed <number>', 'chooses the samples', positiveInteger, 1)
  .option('--libdevice <which>', 'the library to measure', 'builtin')
  .option('--ftz', 'link with --ftz=1 --prec-div=0 --prec-sqrt=0')
  .parse()
  .opts<Options>();

const subjects = chosenSubjects(options.only);
const { libdevice, ftz = false } = options;
const library = new Library(subjects, { libdevice, ftz, precDiv: !ftz, precSqrt: !ftz });
let passed = 0;
for (const subject of subjects) {
  const measured = measure(library, subject, trials(subject.oracle, samples(subject, options.samples, options.seed)));
  const { failures } = measured;
  console.log(`${subject.name}: ${errorText(measured)}; ${failures.length} of ${measured.samples} fail`);
  for (const failure of failures.slice(0, 3)) console.log(`  ${failure}`);
  if (failures.length === 0) passed++;
}
console.log(`${passed} of ${subjects.length} functions keep to their bounds`);
process.exitCode = passed === subjects.length ? 0 : 1;
