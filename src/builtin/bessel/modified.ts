/** The modified Bessel functions I0 and I1: a polynomial in x^2 below 10, and exp(x) P(1 / x) / sqrt(x) beyond. */

import {
  abs,
  type Builtin,
  choose,
  copySign,
  fma,
  ge,
  min,
  mul,
  mulUnfused,
  neg,
  polynomial,
  type Real,
  type Value,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { refinedRsqrt } from '../elementary/newton.ts';
import { powerOfTwo } from '../elementary/words.ts';
import { expScaled } from '../exp-log/exp-core.ts';
import { I0_FAR, I0_SERIES, I1_FAR, I1_SERIES } from './coefficients.ts';
import { MODIFIED_CENTRE, MODIFIED_END, MODIFIED_SERIES_END } from './ranges.ts';

/** Moved from the power of two to the polynomial, because exp(x) overflows before the result does. */
const HEADROOM = 16;

function farOut<K extends Real>(x: Value<K>, coefficients: readonly number[]): Value<K> {
  const a = min(abs(x), MODIFIED_END[x.kind]);
  const { mantissa, exponent } = expScaled(a);
  const root = refinedRsqrt(a);
  const raised = coefficients.map((c: number): number => c * 2 ** HEADROOM);
  const factor = mul(root, polynomial(fma(root, root, -MODIFIED_CENTRE), raised));
  return mul(mul(factor, mantissa), powerOfTwo(x.kind, exponent, -HEADROOM));
}

/**
 * The power of x^2 that dominates the series, roughly, where that matters. The square's rounding error is magnified
 * about this many times, so this multiple of it is put back.
 */
const SENSITIVITY = 3;

function series<K extends Real>(x: Value<K>, square: Value<K>, [first, ...rest]: readonly number[]): Value<K> {
  const higher = polynomial(square, rest);
  const lost = mul(fma(x, x, neg(square)), SENSITIVITY);
  return fma(higher, square, fma(higher, lost, first));
}

function modifiedBessel<K extends Real>(x: Value<K>, order: 0 | 1): Value<K> {
  const square = mulUnfused(x, x);
  const far = (): Value<K> => farOut(x, (order ? I1_FAR : I0_FAR)[x.kind]);
  const near = (): Value<K> => series(x, square, (order ? I1_SERIES : I0_SERIES)[x.kind]);
  const isFar = ge(square, MODIFIED_SERIES_END ** 2);
  return order
    ? choose(
        isFar,
        (): Value<K> => copySign(far(), x),
        (): Value<K> => mul(x, near()),
      )
    : choose(isFar, far, near);
}

const i0 = <K extends Real>(x: Value<K>): Value<K> => modifiedBessel(x, 0);
const i1 = <K extends Real>(x: Value<K>): Value<K> => modifiedBessel(x, 1);

export const modified: readonly Builtin[] = [
  ...defineUnary({
    name: 'cyl_bessel_i0',
    meaning: 'The modified Bessel function I0. A zero gives 1, and an infinity +inf.',
    bound: { f32: 6, f64: 6 },
    f32: i0,
    f64: i0,
  }),
  ...defineUnary({
    name: 'cyl_bessel_i1',
    meaning: 'The modified Bessel function I1. Zeros and infinities give themselves.',
    bound: { f32: 6, f64: 6 },
    f32: i1,
    f64: i1,
  }),
];
