/** Work on signs, exponents and ranges in 32-bit words, which spares the slow f64 unit. */

import {
  abs,
  add,
  and,
  type Bool,
  FORMATS,
  floatFromBits,
  fma,
  fromHighWord,
  geUnsigned,
  highWord,
  type I32,
  i32,
  lowWord,
  lt,
  ptx,
  type Real,
  sub,
  type Value,
  withHighWord,
  xor,
} from '../builder/index.ts';

const SIGN_BIT = 0x80000000;
const scratch = new DataView(new ArrayBuffer(8));

/** What `highWord` gives for a constant. */
export function highWordOf(kind: Real, value: number): number {
  if (kind === 'f32') scratch.setFloat32(0, value);
  else scratch.setFloat64(0, value);
  return scratch.getInt32(0);
}

/** What adding 1 to the exponent adds to the high word. */
export const exponentUnit = (kind: Real): number => 2 ** FORMATS[kind].exponentShift;

/** The high word of |x|. */
export const magnitudeWord = (x: Value<Real>): I32 => and(highWord(x), SIGN_BIT - 1);

/**
 * Whether |x| < limit, where an f64 limit has at most 21 significant bits and lies between 2^-1015 and 2^1016. The
 * high word is compared as an f32, whose absolute value the machine takes for free.
 */
export function magnitudeBelow(x: Value<Real>, limit: number): Bool {
  scratch.setInt32(0, highWordOf(x.kind, limit));
  const bound = scratch.getFloat32(0);
  return lt(abs(x.kind === 'f32' ? (x as Value<'f32'>) : floatFromBits(highWord(x))), bound);
}

/** Whether the real that `word` heads is outside [low, high), both positive, or is a NaN. */
export function wordOutside(kind: Real, word: I32, low: number, high: number): Bool {
  return geUnsigned(sub(word, highWordOf(kind, low)), highWordOf(kind, high) - highWordOf(kind, low));
}

/** Whether x is anything but a positive normal number. */
export const notPositiveNormal = (x: Value<Real>): Bool =>
  wordOutside(x.kind, highWord(x), FORMATS[x.kind].leastNormal, Infinity);

// LLVM would make a shift and an addition of this.
const multiplyAdd = (a: I32, factor: number, addend: I32): I32 => ptx('mad.lo.s32', 'i32', a, i32(factor), addend);

/** x 2^n, where x and the result are normal. Only the low 9 bits of n count in f32, and 12 in f64. */
export const addToExponent = <K extends Real>(x: Value<K>, n: I32): Value<K> =>
  withHighWord(x, multiplyAdd(n, exponentUnit(x.kind), highWord(x)));

/** 2^(slope n + offset), which must be normal. The same bits of n count as for `addToExponent`. */
export function powerOfTwo<K extends Real>(kind: K, n: I32, offset = 0, slope = 1): Value<K> {
  return fromHighWord(kind, multiplyAdd(n, slope * exponentUnit(kind), i32(highWordOf(kind, 2 ** offset))));
}

/** x, negated if bit `bit` of `flags` is set. */
export const negateIfBit = <K extends Real>(x: Value<K>, flags: I32, bit: number): Value<K> =>
  withHighWord(x, multiplyAdd(and(flags, 2 ** bit), 2 ** (31 - bit), highWord(x)));

/** x, negated if `other` has its sign bit set. */
export const timesSignOf = <K extends Real>(x: Value<K>, other: Value<Real>): Value<K> =>
  withHighWord(x, xor(highWord(x), and(highWord(other), SIGN_BIT)));

export interface Whole<K extends Real> {
  readonly value: Value<K>;
  /** The low bits of `value` + `offset` in two's complement: 22 of them in f32, and all 32 in f64. */
  readonly bits: I32;
}

/**
 * The integer nearest to x `factor`, which must be less than 2^(precision - 2) in magnitude. Adding a number whose ulp
 * is 1 rounds the product, at a fraction of the cost of a conversion.
 */
export function nearestWhole<K extends Real>(x: Value<K>, factor: number, offset = 0): Whole<K> {
  const shifter = 1.5 * 2 ** (FORMATS[x.kind].precision - 1) + offset;
  const shifted = factor === 1 ? add(x, shifter) : fma(x, factor, shifter);
  return {
    value: sub(shifted, shifter),
    bits: x.kind === 'f32' ? highWord(shifted) : lowWord(shifted as Value<'f64'>),
  };
}
