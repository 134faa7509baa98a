/** log, log2, log10 and log1p. log-core.ts has the methods, and gives the special values. */

import {
  add,
  type Builtin,
  type F32,
  type F64,
  fma,
  lg2Approx,
  mul,
  polynomial,
  rarely,
  returnIf,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { oddSeries } from '../elementary/series.ts';
import { notPositiveNormal } from '../elementary/words.ts';
import { LOG_TAIL_F64, LOG2_E, LOG2_F32, LOG10_2, LOG10_2_BELOW_F32, LOG10_E, LOG10_F32 } from './coefficients.ts';
import {
  atanhArgument,
  doubleLogarithm,
  type Factored,
  logOfSpecial,
  naturalLog,
  singleLogarithm,
} from './log-core.ts';
import { log1pDouble, log1pSingle, onePlus } from './log1p-core.ts';

const SPECIAL_CASES = 'Zeros give -inf, 1 gives +0, and a negative x gives NaN.';

const log = defineUnary({
  name: 'log',
  meaning: `The natural logarithm. ${SPECIAL_CASES}`,
  bound: { f32: 1, f64: 1 },
  f32: (x: F32): F32 => singleLogarithm(x, naturalLog),
  f64: (x: F64): F64 => doubleLogarithm(x, naturalLog),
});

/** `factor` ln(1 + f) + `small`, where `factor` is a sum of two, with one rounding that matters. */
function scaledLog1p(f: F64, [factor, factorTail]: readonly number[], small?: F64): F64 {
  const [q, qTail] = atanhArgument(f);
  const tail = oddSeries(q, mul(q, q), LOG_TAIL_F64, qTail);
  return fma(q, factor, fma(tail, factor, small ? fma(q, factorTail, small) : mul(q, factorTail)));
}

// The exponent is added last, so powers of two are exact.
const log2 = defineUnary({
  name: 'log2',
  meaning: `The logarithm to base 2. ${SPECIAL_CASES}`,
  bound: { f32: 1, f64: 1 },
  f32: (x: F32): F32 =>
    singleLogarithm(
      x,
      ({ exponent, fraction: f }: Factored<'f32'>): F32 =>
        add(exponent, fma(f, LOG2_E.f32[0], mul(f, polynomial(f, LOG2_F32)))),
    ),
  f64: (x: F64): F64 =>
    doubleLogarithm(
      x,
      ({ exponent, fraction }: Factored<'f64'>): F64 => add(exponent, scaledLog1p(fraction, LOG2_E.f64)),
    ),
});

const log10 = defineUnary({
  name: 'log10',
  meaning: `The logarithm to base 10. ${SPECIAL_CASES}`,
  bound: { f32: 2, f64: 1 },
  f32: (x: F32): F32 =>
    singleLogarithm(x, ({ exponent, fraction: f }: Factored<'f32'>): F32 => {
      const ofMantissa = fma(f, LOG10_E.f32[0], mul(f, polynomial(f, LOG10_F32)));
      // Both parts of log10(2) are positive, so that an infinite exponent does not meet its opposite.
      return fma(exponent, LOG10_2_BELOW_F32[0], fma(exponent, LOG10_2_BELOW_F32[1], ofMantissa));
    }),
  f64: (x: F64): F64 =>
    doubleLogarithm(
      x,
      ({ exponent, fraction }: Factored<'f64'>): F64 =>
        fma(exponent, LOG10_2.f64[0], scaledLog1p(fraction, LOG10_E.f64, mul(exponent, LOG10_2.f64[1]))),
    ),
});

// 1 + x is exact where it is zero or negative, so its logarithm has the special values.
const log1p = defineUnary({
  name: 'log1p',
  meaning: 'The natural logarithm of 1 + x, accurate near 0. Zeros keep their sign, -1 gives -inf, and less gives NaN.',
  bound: { f32: 1, f64: 1 },
  f32: (x: F32): F32 => {
    const sum = onePlus(x);
    return log1pSingle({ x, sum }, lg2Approx(sum));
  },
  f64: (x: F64): F64 => {
    const sum = onePlus(x);
    returnIf(rarely(notPositiveNormal(sum)), (): F64 => logOfSpecial(sum));
    return log1pDouble({ x, sum });
  },
});

export const logarithms: readonly Builtin[] = [...log, ...log2, ...log10, ...log1p];
