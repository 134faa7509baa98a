/** Whole powers, by squaring. Every product on the way lies between the base and the result, so none overflows early. */

import {
  abs,
  add,
  fma,
  isNan,
  mul,
  mulUnfused,
  neg,
  type Real,
  rcpApprox,
  rcpRounded,
  realPtx,
  select,
  type Value,
} from '../builder/index.ts';

type Float = Value<Real>;

function bySquaring<T>(base: T, n: number, times: (a: T, b: T) => T): T {
  if (n === 1) return base;
  if (n % 2 === 1) return times(bySquaring(base, n - 1, times), base);
  const half = bySquaring(base, n / 2, times);
  return times(half, half);
}

/** How many products make x^n. */
export const productsFor = (n: number): number => (n === 1 ? 0 : 1 + productsFor(n % 2 === 1 ? n - 1 : n / 2));

/** x^n for n >= 1. However the products are grouped, they add (n - 1) u, of which the last rounding is 1u. */
export const plainPower = (x: Float, n: number): Float => bySquaring(x, n, mul);

/** A number and what its rounding lost, if anything. */
interface Compensated {
  readonly head: Float;
  readonly tail?: Float;
}

/** A tail may be subnormal where the result is not, so it must not be flushed. */
const fused = (a: Float, b: Float, c: Float | undefined): Float => (c ? realPtx('fma.rn', a, b, c) : mulUnfused(a, b));

/** `sum` plus what the tails add to the product of a and b, to first order. */
function withCrossTerms(a: Compensated, b: Compensated, sum: Float | undefined): Float | undefined {
  if (a === b) return a.tail ? fused(add(a.head, a.head), a.tail, sum) : sum;
  const first = a.tail ? fused(a.tail, b.head, sum) : sum;
  return b.tail ? fused(a.head, b.tail, first) : first;
}

function compensatedProduct(a: Compensated, b: Compensated): Compensated {
  const head = mulUnfused(a.head, b.head);
  return { head, tail: withCrossTerms(a, b, fused(a.head, b.head, neg(head))) };
}

/** Flushing does no harm in f32, since a square overflows or underflows wherever the reciprocal would. */
export function compensatedReciprocal(x: Float): Compensated {
  const head = x.kind === 'f32' ? rcpApprox(x) : rcpRounded(x);
  return { head, tail: mulUnfused(head, fma(neg(x), head, 1)) };
}

/**
 * |base|^n or its negative, for 2 <= n <= 64, with one rounding: 1u, and (2n u)^2 for the products of tails that are
 * left out. An infinity or a zero on the way makes a tail NaN, and is then the result itself.
 */
function roundedPower(base: Compensated, n: number): Float {
  const left = bySquaring(base, n % 2 === 1 ? n - 1 : n / 2, compensatedProduct);
  const right = n % 2 === 1 ? base : left;
  const crossTerms = withCrossTerms(left, right, undefined);
  const power = fused(left.head, right.head, crossTerms);
  return crossTerms ? select(isNan(power), left.head, power) : power;
}

/** |x|^n to 1u, for 2 <= n <= 64. */
export const roundedMagnitude = (x: Float, n: number): Float => abs(roundedPower({ head: x }, n));

/**
 * base^n for 3 <= n <= 64. The last product is a plain one, which gives zeros and infinities their signs. Its factors
 * bring 1u each, or 1u and the error of the base's head.
 */
export function compensatedPower(base: Compensated, n: number): Float {
  if (n % 2 === 1) return mul(abs(roundedPower(base, n - 1)), base.head);
  const half = roundedPower(base, n / 2);
  return mul(half, half);
}
