/** The logarithms. */

import {
  add,
  and,
  type Builtin,
  copySign,
  eq,
  type F32,
  type F64,
  f64,
  fma,
  gt,
  highWord,
  type I32,
  lt,
  neg,
  not,
  polynomial,
  returnIf,
  select,
  shrSigned,
  shrUnsigned,
  sub,
  table,
  toReal,
  withHighWord,
} from '../builder/index.ts';
import { defineEstimated } from './define.ts';
import { isNotPositiveFinite, multiplyAdd, narrow, scaled, times, widen } from './instructions.ts';
import * as pair from './pair.ts';
import { roundPair } from './rounding.ts';
import { ATANH_SERIES, LN_2, LOG_ROWS, LOG_START, LOG1P, LOG2_E, LOG10_E } from './tables/exp-log.ts';

const rows = table('cr_log_rows', 'f64', LOG_ROWS.flat());

/** The exponent that leaves a mantissa between about sqrt(1/2) and sqrt(2), in a word with the mantissa's top bits. */
const positionOf = (x: F64): I32 => sub(highWord(x), LOG_START);

/** ln(x) as ln(c) + ln(1 + r), where c is within 2^-8 of x in ratio, and `restOf` gives r from 1 / c. */
function logAround(x: F64, restOf: (inverse: F64) => F64, fit: readonly number[]): F64 {
  const position = positionOf(x);
  const exponent = shrSigned(position, 20);
  const [inverse, logarithm] = rows.row(and(shrUnsigned(position, 13), LOG_ROWS.length - 1), 2);
  const rest = restOf(withHighWord(inverse, multiplyAdd(exponent, -(2 ** 20), highWord(inverse))));
  return fma(rest, polynomial(rest, fit), fma(toReal(exponent, 'f64'), LN_2[0], logarithm));
}

/** ln(x) for a positive, finite x, to 2^-46 with the usual fit. */
export const logEstimate = (x: F64, fit: readonly number[] = LOG1P): F64 =>
  logAround(x, (inverse) => fma(x, inverse, -1), fit);

const atanhSeries = pair.series('atanh_series', ATANH_SERIES);

/** ln(x) for a positive, finite x. With m its mantissa, ln(m) = 2 atanh((m - 1) / (m + 1)). */
export const logPair: (x: pair.Term) => pair.Pair = pair.shared('log_pair', (x) => {
  const exponent = shrSigned(positionOf(x[0]), 20);
  const mantissa = pair.scale(x, scaled(f64(1), neg(exponent)));
  const z = pair.div(pair.add(mantissa, -1), pair.add(mantissa, 1));
  const ofMantissa = pair.mul(pair.scale(z, 2), atanhSeries(pair.mul(z, z)));
  return pair.add(pair.mul(LN_2, toReal(exponent, 'f64')), ofMantissa);
});

/** Returns the logarithm of zero, a negative number, infinity or NaN. */
function returnIfSpecial(x: F64): void {
  returnIf(not(gt(x, 0)), () => narrow(select(eq(x, 0), f64(-Infinity), Number.NaN)));
  returnIf(not(lt(x, Infinity)), () => narrow(x));
}

/** `factor` is the logarithm of e in the base. */
function logarithm(name: string, factor?: readonly number[]): Builtin {
  return defineEstimated(name, {
    estimate: (x) => (factor ? times(logEstimate(widen(x)), factor[0]) : logEstimate(widen(x))),
    isUnusual: isNotPositiveFinite,
    settle: (x) => {
      const wide = widen(x);
      returnIfSpecial(wide);
      return roundPair(factor ? pair.mul(logPair(wide), factor) : logPair(wide));
    },
  });
}

const log1pf = defineEstimated('log1pf', {
  estimate: (x: F32): F64 => {
    const wide = widen(x);
    // The rest comes from x itself, since 1 + x may have lost its low bits.
    const value = logAround(add(wide, 1), (inverse) => fma(wide, inverse, sub(inverse, 1)), LOG1P);
    return copySign(value, wide);
  },
  isUnusual: (x) => isNotPositiveFinite(add(x, 1)),
  settle: (x) => {
    const sum = pair.exactSum(widen(x), f64(1));
    returnIfSpecial(sum[0]);
    return roundPair(logPair(sum));
  },
});

export const logarithms: readonly Builtin[] = [
  logarithm('logf'),
  logarithm('log2f', LOG2_E),
  logarithm('log10f', LOG10_E),
  log1pf,
];
