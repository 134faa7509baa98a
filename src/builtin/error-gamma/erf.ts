/** The error function, and those that are made of its complement. */

import {
  abs,
  add,
  type Builtin,
  choose,
  copySign,
  eq,
  ex2Approx,
  type F32,
  type F64,
  fma,
  ge,
  gt,
  lt,
  min,
  mul,
  mulUnfused,
  neg,
  polynomial,
  type Real,
  select,
  sub,
  type Value,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { refinedQuotient, roughReciprocal } from '../elementary/newton.ts';
import { addToExponent, powerOfTwo } from '../elementary/words.ts';
import { expScaled, type Scaled } from '../exp-log/exp-core.ts';
import { ERF_EXPONENT, ERF_SERIES, ERFC, ERFCX, NORMCDF } from './erf-coefficients.ts';
import { ERF_END, ERF_SERIES_END, ERFC_END, ERFC_POLE, NORMCDF_END, NORMCDF_POLE } from './ranges.ts';

/**
 * Near zero, x + x P(x^2). Further out, 1 - exp(P(|x|)): the exponential is under 0.16, which shrinks its error
 * enough for `ex2.approx` to serve in f32.
 */
function erf<K extends Real>(x: Value<K>, exponential: (power: Value<K>) => Value<K>): Value<K> {
  const a = abs(x);
  return choose(
    ge(a, ERF_SERIES_END),
    (): Value<K> => copySign(sub(1, exponential(polynomial(min(a, ERF_END[x.kind]), ERF_EXPONENT[x.kind]))), x),
    (): Value<K> => fma(x, polynomial(mul(x, x), ERF_SERIES[x.kind]), x),
  );
}

function normalExp(x: F64): F64 {
  const { mantissa, exponent } = expScaled(x);
  return addToExponent(mantissa, exponent);
}

/** exp(factor a^2) for a power of two `factor`. The square's rounding error would be magnified, so it is kept. */
function gaussian<K extends Real>(a: Value<K>, factor: number): Scaled<K> {
  const scaled = factor === 1 ? a : mul(a, factor);
  const square = mulUnfused(scaled, a);
  return expScaled(square, fma(scaled, a, neg(square)));
}

/**
 * erfcx(a) falls like 1 / a, so (1 + 2a) erfcx(a) stays near 1, and is a polynomial in q = a / (a + pole). This gives
 * q and the P of 1 + q P. The sum varies so little that the roundings of q hardly show in it.
 */
function flattened<K extends Real>(a: Value<K>, pole: number, coefficients: readonly number[]): [Value<K>, Value<K>] {
  const reciprocal = roughReciprocal(add(a, pole));
  return [mul(a, reciprocal), polynomial(fma(a, reciprocal, -0.5), coefficients)];
}

/** The tail exp(exponent a^2) (1 + q P) / (constant + slope a) of a distribution, where it is not yet zero. */
interface Tail {
  readonly exponent: number;
  readonly constant: number;
  readonly slope: number;
  readonly end: number;
  readonly pole: number;
  readonly coefficients: readonly number[];
}

/** Moved from the quotient to the power of two, so that both are normal and a subnormal result is rounded once. */
const HEADROOM = 64;

function tailBeyond<K extends Real>(x: Value<K>, tail: Tail): Value<K> {
  const magnitude = abs(x);
  const a = select(gt(magnitude, tail.end), tail.end, magnitude);
  const [q, p] = flattened(a, tail.pole, tail.coefficients);
  const { mantissa, exponent } = gaussian(a, tail.exponent);
  const denominator = fma(a, tail.slope * 2 ** HEADROOM, tail.constant * 2 ** HEADROOM);
  const quotient = refinedQuotient(fma(mul(q, p), mantissa, mantissa), denominator);
  return mul(quotient, powerOfTwo(x.kind, exponent, HEADROOM));
}

function erfc<K extends Real>(x: Value<K>): Value<K> {
  const { kind } = x;
  const tail = tailBeyond(x, {
    exponent: -1,
    constant: 1,
    slope: 2,
    end: ERFC_END[kind],
    pole: ERFC_POLE[kind],
    coefficients: ERFC[kind],
  });
  return select(lt(x, 0), sub(2, tail), tail);
}

/** Fitted in x itself: the rounding of x / sqrt(2) would be magnified x^2 times. */
function normcdf<K extends Real>(x: Value<K>): Value<K> {
  const { kind } = x;
  const tail = tailBeyond(x, {
    exponent: -0.5,
    constant: 2,
    slope: 2,
    end: NORMCDF_END[kind],
    pole: NORMCDF_POLE[kind],
    coefficients: NORMCDF[kind],
  });
  return select(gt(x, 0), sub(1, tail), tail);
}

/** From here q rounds to 1. */
const FLAT_FROM = 2 ** 60;
/** Keeps 1 + 2a and its reciprocal normal up to the largest a. */
const SHRINK = 2 ** -5;

/** For a negative x, 2 exp(x^2) - erfcx(-x). That has overflowed by where erfc(-x) is zero. */
function erfcx<K extends Real>(x: Value<K>): Value<K> {
  const { kind } = x;
  const a = abs(x);
  const [q, p] = flattened(min(a, FLAT_FROM), ERFC_POLE[kind], ERFCX[kind]);
  const quotient = refinedQuotient(fma(q, p, 1), fma(a, 2 * SHRINK, SHRINK));
  const ofMagnitude = select(eq(a, Infinity), 0, mul(quotient, SHRINK));
  const reflected = (): Value<K> => {
    const { mantissa, exponent } = gaussian(min(a, ERFC_END[kind]), 1);
    return fma(mul(mantissa, 2 ** (HEADROOM + 1)), powerOfTwo(kind, exponent, -HEADROOM), neg(ofMagnitude));
  };
  return choose(lt(x, 0), reflected, ofMagnitude);
}

export const errorFunctions: readonly Builtin[] = [
  ...defineUnary({
    name: 'erf',
    meaning: 'The error function. A zero gives itself, and an infinity 1 with its sign.',
    bound: { f32: 2, f64: 2 },
    f32: (x: F32): F32 => erf(x, (power: F32): F32 => ex2Approx(power)),
    f64: (x: F64): F64 => erf(x, normalExp),
  }),
  ...defineUnary({
    name: 'erfc',
    meaning: '1 - erf(x), without cancellation. -inf gives 2, and +inf gives +0.',
    bound: { f32: 4, f64: 5 },
    f32: erfc,
    f64: erfc,
  }),
  ...defineUnary({
    name: 'erfcx',
    meaning: 'exp(x^2) erfc(x), without overflow or underflow on the way. -inf gives +inf, and +inf gives +0.',
    bound: { f32: 4, f64: 4 },
    f32: erfcx,
    f64: erfcx,
  }),
  ...defineUnary({
    name: 'normcdf',
    meaning: 'The probability that a standard normal variable is below x. -inf gives +0, and +inf gives 1.',
    bound: { f32: 5, f64: 5 },
    f32: normcdf,
    f64: normcdf,
  }),
];
