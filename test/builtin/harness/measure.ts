/** Runs a function on samples, and finds its worst errors. */

import { F32, flush } from '../../../src/execute/softfloat.ts';
import { FLOAT, type Type } from '../../../src/ir/types.ts';
import type { Library } from './library.ts';
import type { Arguments, Expectation, Oracle } from './oracle.ts';
import { argumentTypes, resultTypes } from './signature.ts';
import type { Subject } from './subjects.ts';
import { type Flushing, judge, RIGHT, type Verdict } from './verdict.ts';

export interface Measurement {
  readonly samples: number;
  readonly worstUlps: number;
  /** Among the arguments for which the bound is absolute. */
  readonly worstAbsolute: number;
  /** A line for each result beyond its bound. */
  readonly failures: readonly string[];
}

/** Arguments with what is expected for them, so that several libraries can share one run of the reference. */
export interface Trial {
  readonly args: Arguments;
  readonly expected: readonly Expectation[];
}

export const trials = (oracle: Oracle, rows: readonly Arguments[]): Trial[] =>
  rows.map((args: Arguments): Trial => ({ args, expected: oracle.expect(args) }));

const show = (values: Arguments): string =>
  values.map((value: Arguments[number]): string => (Object.is(value, -0) ? '-0' : `${value}`)).join(', ');

function describe(expected: Expectation): string {
  return 'whole' in expected
    ? `${expected.whole}`
    : `${show([expected.value])} within ${JSON.stringify(expected.tolerance)}`;
}

/** What is expected with the arguments as they are, or flushed, or either. */
function readings(
  oracle: Oracle,
  types: readonly Type[],
  { args, expected }: Trial,
  flushing: Flushing,
): (readonly Expectation[])[] {
  if (flushing === 'never') return [expected];
  const flushed = args.map((arg: Arguments[number], index: number): Arguments[number] =>
    types[index] === FLOAT ? flush(Number(arg), F32) : arg,
  );
  if (flushed.every((arg: Arguments[number], index: number): boolean => Object.is(arg, args[index]))) return [expected];
  return flushing === 'always' ? [oracle.expect(flushed)] : [expected, oracle.expect(flushed)];
}

export function measure(library: Library, subject: Subject, tried: readonly Trial[]): Measurement {
  const { oracle } = subject;
  const flushing: Flushing =
    !library.ftz || oracle.ftz === 'keeps' ? 'never' : oracle.ftz === 'flushes' ? 'always' : 'maybe';
  const [inputs, outputs] = [argumentTypes(subject), resultTypes(subject)];
  const failures: string[] = [];
  let worst = RIGHT;
  for (const trial of tried) {
    const results = library.run(subject, trial.args);
    const allowed = readings(oracle, inputs, trial, flushing);
    for (const [index, { bits }] of outputs.entries()) {
      const verdict = allowed
        .map((expected: readonly Expectation[]): Verdict => judge(results[index], expected[index], bits, flushing))
        .reduce((a: Verdict, b: Verdict): Verdict => (b.share < a.share ? b : a));
      worst = {
        share: 0,
        ulps: Math.max(worst.ulps, verdict.ulps),
        absolute: Math.max(worst.absolute, verdict.absolute),
      };
      if (!(verdict.share <= 1))
        failures.push(
          `${oracle.name}(${show(trial.args)}) gives ${show([results[index]])}, not ${describe(allowed[0][index])}`,
        );
    }
  }
  return { samples: tried.length, worstUlps: worst.ulps, worstAbsolute: worst.absolute, failures };
}
