/** The exponentials. */

import {
  and,
  type Builtin,
  copySign,
  type F32,
  type F64,
  f64,
  fma,
  gt,
  highWord,
  lowWord,
  lt,
  not,
  polynomial,
  returnIf,
  select,
  sub,
  table,
  withHighWord,
} from '../builder/index.ts';
import { defineEstimated } from './define.ts';
import { magnitude, multiplyAdd, scaled, shifterFor, times, widen } from './instructions.ts';
import * as pair from './pair.ts';
import { returnIfDecided, roundPair } from './rounding.ts';
import { EXP2, EXP2M1, EXPM1_SERIES, LN_2, LN_10, LOG2_10, LOG2_E, POWERS_OF_TWO } from './tables/exp-log.ts';

const STEPS = POWERS_OF_TWO.length;
const powersOfTwo = table('cr_powers_of_two', 'f64', POWERS_OF_TWO);

/** 2^(x * factor) as power * 2^rest, with |rest| <= 2^-8. The product must be less than 1,000 in size. */
function reduce(x: F64, factor: number): { power: F64; rest: F64 } {
  const shifter = shifterFor(1 / STEPS);
  const shifted = fma(x, factor, shifter);
  const steps = lowWord(shifted);
  // The entry lacks just what the low bits of `steps` add to its high word.
  const entry = powersOfTwo.at(and(steps, STEPS - 1));
  const power = withHighWord(entry, multiplyAdd(steps, 2 ** 20 / STEPS, highWord(entry)));
  return { power, rest: fma(x, factor, sub(shifter, shifted)) };
}

/** 2^(x * factor), to 2^-40.6. */
function exp2Estimate(x: F64, factor: number): F64 {
  const { power, rest } = reduce(x, factor);
  return times(power, polynomial(rest, EXP2));
}

/** e^(x * factor), where the factor is a power of two or its negative. */
export const expEstimate = (x: F64, factor = 1): F64 => exp2Estimate(x, factor * LOG2_E[0]);

/** e^(x * factor) - 1, to 2^-43. */
export function expm1Estimate(x: F64, factor = 1): F64 {
  const { power, rest } = reduce(x, factor * LOG2_E[0]);
  return fma(times(power, rest), polynomial(rest, EXP2M1), sub(power, 1));
}

const expm1Series = pair.series('expm1_series', EXPM1_SERIES);

/** e^x - less, for |x| < 700. Subtracting before the series is added keeps the precision of a small e^x - 1. */
function expLess(x: pair.Pair, less: number): pair.Pair {
  const shifted = fma(x[0], LOG2_E[0], shifterFor(1));
  const rest = pair.add(x, pair.mul(LN_2, sub(shifterFor(1), shifted)));
  const power = scaled(f64(1), lowWord(shifted));
  return pair.add(pair.exactSum(power, f64(-less)), pair.scale(pair.mul(rest, expm1Series(rest)), power));
}

export const expPair: (x: pair.Term) => pair.Pair = pair.shared('exp_pair', (x) => expLess(x, 0));
export const expm1Pair: (x: pair.Term) => pair.Pair = pair.shared('expm1_pair', (x) => expLess(x, 1));

/** The lesser of x and `limit`, which keeps a NaN. */
export const atMost = (x: F32, limit: number): F32 => select(gt(x, limit), limit, x);

function exponential(name: string, log2OfBase: number, lnOfBase: pair.Term): Builtin {
  return defineEstimated(name, {
    estimate: (x) => exp2Estimate(widen(x), log2OfBase),
    isUnusual: (x) => not(lt(magnitude(x), Math.floor(126 / log2OfBase))),
    settle: (x, estimate) => {
      // 2^-150 is the only tie, and rounds to 0.
      returnIf(not(lt(magnitude(x), 150)), () => select(lt(x, 0), 0, times(x, Infinity)));
      returnIfDecided(estimate);
      return roundPair(expPair(pair.mul(lnOfBase, widen(x))));
    },
  });
}

const EXPM1_REACH = 90;

const expm1f = defineEstimated('expm1f', {
  estimate: (x) => {
    const clamped = widen(copySign(atMost(magnitude(x), EXPM1_REACH), x));
    return copySign(expm1Estimate(clamped), clamped);
  },
  settle: (x) => roundPair(expm1Pair(widen(x))),
});

export const exponentials: readonly Builtin[] = [
  exponential('expf', LOG2_E[0], 1),
  exponential('exp2f', 1, LN_2),
  exponential('exp10f', LOG2_10, LN_10),
  expm1f,
];
