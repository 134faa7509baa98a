/**
 * Reciprocals, quotients and roots from the hardware's approximations and Newton's method. They have no special
 * cases, and so are far smaller than the IEEE instructions: operands and results must be normal numbers.
 */

import { fma, mul, neg, type Real, rcpApprox, rsqrtApprox, type Value } from '../builder/index.ts';

/** 1 / x to 1 ulp. In f64 the 20-bit guess takes one step of third order. */
export function roughReciprocal<K extends Real>(x: Value<K>): Value<K> {
  const guess = rcpApprox(x);
  if (x.kind === 'f32') return guess;
  const residual = fma(neg(x), guess, 1);
  return fma(guess, fma(residual, residual, residual), guess);
}

/** 1 / x to well over half the precision: enough to correct a quotient by its remainder. */
export function coarseReciprocal<K extends Real>(x: Value<K>): Value<K> {
  const guess = rcpApprox(x);
  return x.kind === 'f32' ? guess : fma(guess, fma(neg(x), guess, 1), guess);
}

/** a / b, within a hair of correct rounding. */
export function refinedQuotient<K extends Real>(a: Value<K>, b: Value<K>): Value<K> {
  const reciprocal = coarseReciprocal(b);
  const rough = mul(a, reciprocal);
  return fma(fma(neg(b), rough, a), reciprocal, rough);
}

/**
 * 1 / sqrt(x + tail), where `tail` is a rounding error of x. The error is 0.6 ulp in f64, where the square of the
 * 20-bit guess is exact, and 0.9 ulp in f32. 1 / x must be normal too.
 */
export function refinedRsqrt<K extends Real>(x: Value<K>, tail?: Value<K>): Value<K> {
  const guess = rsqrtApprox(x);
  const square = mul(guess, guess);
  const head = fma(square, x, -1);
  const excess = tail ? fma(square, tail, head) : head;
  // (1 + e)^(-1/2) = 1 - e/2 + 3e^2/8 - ...
  const slope = x.kind === 'f32' ? -0.5 : fma(excess, 0.375, -0.5);
  return fma(mul(guess, slope), excess, guess);
}

/** sqrt(x), within a hair of correct rounding. */
export function refinedSqrt<K extends Real>(x: Value<K>): Value<K> {
  const guess = rsqrtApprox(x);
  const slope = mul(guess, -0.5);
  const rough = mul(x, guess);
  const root = x.kind === 'f32' ? rough : fma(rough, fma(rough, slope, 0.5), rough);
  return fma(fma(root, root, neg(x)), slope, root);
}
