import { FORMATS, fma, mul, type Real, rsqrtApprox, sub, type Value } from '../builder/index.ts';

/**
 * -sqrt(-x) within a hair of correct rounding, for an x that is zero or far from underflow; a positive x gives NaN.
 * With these signs, Newton's steps need no negation.
 */
export function negativeRoot<K extends Real>(x: Value<K>): Value<K> {
  // The least normal number keeps the guess finite at zero.
  const guess = rsqrtApprox(sub(FORMATS[x.kind].leastNormal, x));
  const slope = mul(guess, 0.5);
  const rough = mul(x, guess);
  const root = x.kind === 'f32' ? rough : fma(rough, fma(rough, slope, 0.5), rough);
  return fma(fma(root, root, x), slope, root);
}
