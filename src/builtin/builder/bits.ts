/** Shifts, wide products and access to the bits of reals. */

import { instruction, intrinsic, typed, typeOf } from './emitter.ts';
import { and } from './logic.ts';
import { ptx } from './ptx.ts';
import { ifTargetHas } from './reflect.ts';
import {
  asValue,
  bool,
  type F32,
  type F64,
  type I32,
  type I64,
  type Integer,
  type Numeric,
  type Operand,
  type Real,
  unify,
  type Value,
  WIDTH,
} from './value.ts';

function cast<K extends Numeric>(opcode: string, x: Value, kind: K): Value<K> {
  return instruction(kind, `${opcode} ${typed(x)} to ${typeOf(kind)}`);
}

function resize<K extends Integer>(extension: string, x: Value<Integer | 'bool'>, kind: K): Value<K> {
  if (x.kind === kind) return x as Value<K>;
  return cast(x.kind !== 'bool' && WIDTH[x.kind] > WIDTH[kind] ? 'trunc' : extension, x, kind);
}

/** Extends with zeros, or truncates. */
export const resizeUnsigned = <K extends Integer>(x: Value<Integer | 'bool'>, kind: K): Value<K> =>
  resize('zext', x, kind);
/** Extends with the sign, or truncates. */
export const resizeSigned = <K extends Integer>(x: Value<Integer | 'bool'>, kind: K): Value<K> =>
  resize('sext', x, kind);

type Shift = <K extends Integer>(x: Value<K>, amount: Operand<'i32'>) => Value<K>;

function shift(opcode: string): Shift {
  return <K extends Integer>(x: Value<K>, amount: Operand<'i32'>): Value<K> => {
    const count = typeof amount === 'object' ? resizeUnsigned(amount, x.kind) : asValue(x.kind, amount);
    return instruction(x.kind, `${opcode} ${typed(x)}, ${count.text}`);
  };
}

// The amount must be less than the width.
export const shl: Shift = shift('shl');
export const shrUnsigned: Shift = shift('lshr');
export const shrSigned: Shift = shift('ashr');

function funnel(direction: 'l' | 'r', high: Operand<'i32'>, low: Operand<'i32'>, amount: Operand<'i32'>): I32 {
  const opcode = `shf.${direction}.wrap.b32`;
  const byWideShift = (): I32 => {
    const [both, count] = [longFromWords(high, low), and(asValue('i32', amount), 31)];
    return direction === 'l' ? highWord(shl(both, count)) : lowWord(shrUnsigned(both, count));
  };
  return ifTargetHas(opcode, (): I32 => ptx(opcode, 'i32', ...unify<'i32'>(low, high, amount)), byWideShift);
}

/** The high word of high:low shifted left by `amount` modulo 32. */
export const funnelLeft = (high: Operand<'i32'>, low: Operand<'i32'>, amount: Operand<'i32'>): I32 =>
  funnel('l', high, low, amount);
/** The low word of high:low shifted right by `amount` modulo 32. */
export const funnelRight = (high: Operand<'i32'>, low: Operand<'i32'>, amount: Operand<'i32'>): I32 =>
  funnel('r', high, low, amount);

function highProduct<K extends Integer>(sign: 's' | 'u', a: Operand<K>, b: Operand<K>): Value<K> {
  const [x, y] = unify(a, b);
  return ptx(`mul.hi.${sign}${WIDTH[x.kind]}`, x.kind, x, y);
}

export const mulHighSigned = <K extends Integer>(a: Operand<K>, b: Operand<K>): Value<K> => highProduct('s', a, b);
export const mulHighUnsigned = <K extends Integer>(a: Operand<K>, b: Operand<K>): Value<K> => highProduct('u', a, b);

/** The whole 64-bit product of two unsigned words, plus `addend` if there is one. */
export function mulWide(a: Operand<'i32'>, b: Operand<'i32'>, addend?: I64): I64 {
  const factors = unify<'i32'>(a, b);
  return addend ? ptx('mad.wide.u32', 'i64', ...factors, addend) : ptx('mul.wide.u32', 'i64', ...factors);
}

/** The number of leading zeros; the width for 0. */
export const clz = <K extends Integer>(x: Value<K>): I32 =>
  resizeUnsigned(intrinsic(`llvm.ctlz.${x.kind}`, x.kind, x, bool(false)), 'i32');

export const bitcast = <K extends Numeric>(x: Value<Numeric>, kind: K): Value<K> => cast('bitcast', x, kind);
export const floatBits = (x: F32): I32 => bitcast(x, 'i32');
export const floatFromBits = (bits: I32): F32 => bitcast(bits, 'f32');
export const doubleBits = (x: F64): I64 => bitcast(x, 'i64');
export const doubleFromBits = (bits: I64): F64 => bitcast(bits, 'f64');

// Splitting and joining words only renames registers.
const asDouble = (x: Value<Real | 'i64'>): Value => (x.kind === 'i64' ? bitcast(x, 'f64') : x);

/** The word with the sign and the exponent: all of an f32, the upper half of anything wider. */
export const highWord = (x: Value<Real | 'i64'>): I32 =>
  x.kind === 'f32' ? bitcast(x, 'i32') : intrinsic('llvm.nvvm.d2i.hi', 'i32', asDouble(x));

export const lowWord = (x: Value<'f64' | 'i64'>): I32 => intrinsic('llvm.nvvm.d2i.lo', 'i32', asDouble(x));

export const doubleFromWords = (high: Operand<'i32'>, low: Operand<'i32'>): F64 =>
  intrinsic('llvm.nvvm.lohi.i2d', 'f64', asValue('i32', low), asValue('i32', high));

export const longFromWords = (high: Operand<'i32'>, low: Operand<'i32'>): I64 => doubleBits(doubleFromWords(high, low));

/** The real with this high word, and zeros below it. */
export const fromHighWord = <K extends Real>(kind: K, high: I32): Value<K> =>
  (kind === 'f32' ? floatFromBits(high) : doubleFromWords(high, 0)) as Value<K>;

/** `x` with its high word replaced. */
export const withHighWord = <K extends Real>(x: Value<K>, high: I32): Value<K> =>
  (x.kind === 'f32' ? floatFromBits(high) : doubleFromWords(high, lowWord(x as F64))) as Value<K>;
