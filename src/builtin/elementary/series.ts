/** The shapes of polynomial that odd and even functions share. `square` is always x^2. */

import { fma, mul, type Operand, polynomial, type Real, type Value } from '../builder/index.ts';

/**
 * base + x^3 P(x^2), where `base` is x unless given. If P(0) is negative, -0 comes out as +0; `oddSeriesOfSigned`
 * keeps it.
 */
export function oddSeries<K extends Real>(
  x: Value<K>,
  square: Value<K>,
  coefficients: readonly Operand<K>[],
  base: Value<K> = x,
): Value<K> {
  return fma(mul(x, square), polynomial(square, coefficients), base);
}

/** x + x^3 P(x^2) for a negative P(0). Adding +0 to the cube makes the correction -0, which leaves either zero alone. */
export function oddSeriesOfSigned<K extends Real>(
  x: Value<K>,
  square: Value<K>,
  coefficients: readonly Operand<K>[],
): Value<K> {
  return fma(fma(x, square, 0), polynomial(square, coefficients), x);
}

/** 1 + x^2 P(x^2). */
export const evenSeries = <K extends Real>(square: Value<K>, coefficients: readonly number[]): Value<K> =>
  polynomial(square, [1, ...coefficients]);

export const negated = (coefficients: readonly number[]): number[] => coefficients.map((c: number): number => -c);
