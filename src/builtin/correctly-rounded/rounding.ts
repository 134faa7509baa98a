/**
 * The rounding of an estimate. A function's common path computes a double within TOLERANCE of the true value. That
 * rounds as the true value does, unless it lies within TOLERANCE of a tie between two floats; then the function's
 * rare path computes a pair of doubles, and rounds that.
 */

import {
  add,
  type Bool,
  choose,
  doubleBits,
  doubleFromBits,
  eq,
  type F32,
  type F64,
  floatBits,
  lowWord,
  ltUnsigned,
  or,
  rarely,
  returnIf,
  select,
  shrSigned,
  xor,
} from '../builder/index.ts';
import { multiplyAdd, narrow, times } from './instructions.ts';
import type { Pair } from './pair.ts';

/** A relative error. */
export const TOLERANCE: number = 2 ** -39;

/** Valid where the result is not subnormal. One double in 2^14 is this near. */
function isNearTie(estimate: F64): Bool {
  // The 29 bits that an f32 lacks are moved to the top of a word, where a tie is 2^31.
  const reach = 8 * TOLERANCE * 2 ** 53;
  return ltUnsigned(multiplyAdd(lowWord(estimate), 8, 2 ** 31 + reach), 2 * reach);
}

/** `rarePath` is taken if the estimate is near a tie, or if `isUnusual` says that it may not be good enough. */
export function roundEstimate(estimate: F64, rarePath: () => F32, isUnusual?: Bool): F32 {
  const isDoubtful = isUnusual ? or(isNearTie(estimate), isUnusual) : isNearTie(estimate);
  return choose(rarely(isDoubtful), rarePath, narrow(estimate));
}

/** Returns what all numbers between the two round to, if they agree. */
export function returnIfAgreed(one: F64, other: F64): void {
  const rounded = narrow(one);
  returnIf(eq(floatBits(rounded), floatBits(narrow(other))), rounded);
}

/** The test of an estimate that also holds for subnormal results, so that few of those need a pair. */
export function returnIfDecided(estimate: F64): void {
  returnIfAgreed(times(estimate, 1 - TOLERANCE), times(estimate, 1 + TOLERANCE));
}

/** Of the two doubles around an inexact pair, the odd one is no tie, so it rounds as the pair does. */
export function roundPair([high, low]: Pair): F32 {
  const stepTowardZero = shrSigned(xor(doubleBits(high), doubleBits(low)), 63);
  const odd = doubleFromBits(or(add(doubleBits(high), stepTowardZero), 1));
  return narrow(select(eq(low, 0), high, odd));
}
