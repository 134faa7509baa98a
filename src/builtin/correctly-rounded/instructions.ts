/**
 * The single instructions that these functions are made of. All are exactly specified, none can be fused with
 * another, and those on f32 keep subnormals whatever the caller's own arithmetic does.
 */

import {
  type Bool,
  type F32,
  type F64,
  floatBits,
  geUnsigned,
  highWord,
  type I32,
  type Operand,
  ptx,
  realPtx,
  sub,
  unify,
  withHighWord,
} from '../builder/index.ts';

export { mulUnfused as times } from '../builder/index.ts';

export const widen = (x: F32): F64 => ptx('cvt.f64.f32', 'f64', x);
export const narrow = (x: F64): F32 => ptx('cvt.rn.f32.f64', 'f32', x);
export const magnitude = (x: F32): F32 => realPtx('abs', x);
export const nearestInteger = (x: F32): F32 => ptx('cvt.rni.f32.f32', 'f32', x);
export const singleFma = (a: Operand<'f32'>, b: Operand<'f32'>, c: Operand<'f32'>): F32 =>
  realPtx<'f32'>('fma.rn', a, b, c);

/** a * b + c, wrapping. llc would make two instructions of a product by a power of two. */
export const multiplyAdd = (a: I32, b: number, c: Operand<'i32'>): I32 =>
  ptx('mad.lo.s32', 'i32', ...unify<'i32'>(a, b, c));

/** x * 2^exponent, where both it and x are normal. */
export const scaled = (x: F64, exponent: I32): F64 => withHighWord(x, multiplyAdd(exponent, 2 ** 20, highWord(x)));

export const negatedIfOdd = (x: F64, count: I32): F64 => withHighWord(x, multiplyAdd(count, 2 ** 31, highWord(x)));

/** Adding this to a small enough double rounds it to a multiple of `step`, and leaves their count in the low word. */
export const shifterFor = (step: number): number => 1.5 * 2 ** 52 * step;

export const INFINITY_BITS = 0x7f800000;

/** True of zeros, negative numbers, infinities and NaN. */
export const isNotPositiveFinite = (x: F32): Bool => geUnsigned(sub(floatBits(x), 1), INFINITY_BITS - 1);
