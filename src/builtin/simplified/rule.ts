/**
 * A rule computes a function of two arguments more cheaply where one of them is a constant.
 *
 * The arguments for the bounds count relative errors in u, which is 2^-24 in f32 and 2^-53 in f64. One rounding adds at
 * most 1u. A value that is within k u before its last rounding ends within k ulp of the correctly rounded result, and
 * `pow` is allowed 4 ulp in f32 and 2 in f64.
 */

import type { Real, Value } from '../builder/index.ts';

/** What a rule keeps: the bits of an exact function, correct rounding, or the function's documented bound. */
export type Guarantee = 'bits' | 'rounding' | 'bound';

interface Conditions {
  /** Part of the symbol's name. */
  readonly name: string;
  /** By the names of their f64 forms, without `__nv_`. */
  readonly functions: readonly string[];
  /** Which argument is the constant. */
  readonly position: 0 | 1;
  /** What the call becomes, in words for a remark. */
  readonly becomes: string;
  readonly keeps: Guarantee;
  /** Whether the f32 form also takes the place of `__nv_fast_powf`, which is three instructions. */
  readonly replacesFastForm?: boolean;
  applies(constant: number, kind: Real, fn: string): boolean;
}

/** Becomes a function of the other argument, which is written for the constant. */
export interface Expansion extends Conditions {
  body(x: Value<Real>, constant: number): Value<Real>;
}

/** Becomes a call of another libdevice function on the other argument. */
export interface Substitution extends Conditions {
  readonly callee: string;
}

export type Rule = Expansion | Substitution;

export const isPowerOfTwo = (x: number): boolean => x > 0 && x < Infinity && 2 ** Math.round(Math.log2(x)) === x;

export const isWholeWithin = (n: number, low: number, high: number): boolean =>
  Number.isInteger(n) && n >= low && n <= high;
