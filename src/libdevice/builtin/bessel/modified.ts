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
  polynomial,
  type Real,
  type Value,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { powerOfTwo } from '../elementary/words.ts';
import { expScaled } from '../exp-log/exp-core.ts';
import { refinedRsqrt } from '../power-root/newton.ts';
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

function i0<K extends Real>(x: Value<K>): Value<K> {
  const square = mul(x, x);
  return choose(
    ge(square, MODIFIED_SERIES_END ** 2),
    (): Value<K> => farOut(x, I0_FAR[x.kind]),
    (): Value<K> => polynomial(square, I0_SERIES[x.kind]),
  );
}

function i1<K extends Real>(x: Value<K>): Value<K> {
  const square = mul(x, x);
  return choose(
    ge(square, MODIFIED_SERIES_END ** 2),
    (): Value<K> => copySign(farOut(x, I1_FAR[x.kind]), x),
    (): Value<K> => mul(x, polynomial(square, I1_SERIES[x.kind])),
  );
}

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
