/**
 * Arithmetic that LLVM understands. In f32 it flushes subnormals wherever the caller's own arithmetic does.
 * Integers wrap, and count as signed unless the name says otherwise.
 */

import { instruction, intrinsic, typed } from './emitter.ts';
import { gt, gtUnsigned, lt, ltUnsigned, select } from './logic.ts';
import { constant, type Integer, isReal, type Numeric, type Operand, type Real, unify, type Value } from './value.ts';

function binary<K extends Numeric>(opcode: string, a: Operand<K>, b: Operand<K>): Value<K> {
  const [x, y] = unify(a, b);
  return instruction(x.kind, `${isReal(x.kind) ? 'f' : ''}${opcode} ${typed(x)}, ${y.text}`);
}

function overloaded<K extends Numeric>(name: string, ...operands: readonly Operand<K>[]): Value<K> {
  const args = unify(...operands);
  return intrinsic(`llvm.${name}.${args[0].kind}`, args[0].kind, ...args);
}

export const add = <K extends Numeric>(a: Operand<K>, b: Operand<K>): Value<K> => binary('add', a, b);
export const sub = <K extends Numeric>(a: Operand<K>, b: Operand<K>): Value<K> => binary('sub', a, b);

/** libnvvm may fuse this with an `add` or `sub` of its result. Where that would do harm, use `mulUnfused`. */
export const mul = <K extends Numeric>(a: Operand<K>, b: Operand<K>): Value<K> => binary('mul', a, b);

/** In f32 this follows `--prec-div`. `divRounded` is always exact. */
export const div = <K extends Real>(a: Operand<K>, b: Operand<K>): Value<K> => binary('div', a, b);

/** a * b + c with one rounding. */
export const fma = <K extends Real>(a: Operand<K>, b: Operand<K>, c: Operand<K>): Value<K> =>
  overloaded('fma', a, b, c);

// LLVM 7 has no fneg.
export const neg = <K extends Numeric>(x: Value<K>): Value<K> => sub(constant(x.kind, -0), x);

export function abs<K extends Numeric>(x: Value<K>): Value<K> {
  return isReal(x.kind) ? overloaded('fabs', x) : select(gt(x, -1), x, neg(x));
}

/** Of reals, a single NaN is ignored. */
export function min<K extends Numeric>(a: Operand<K>, b: Operand<K>): Value<K> {
  const [x, y] = unify(a, b);
  return isReal(x.kind) ? overloaded('minnum', x, y) : select(lt(x, y), x, y);
}

/** Of reals, a single NaN is ignored. */
export function max<K extends Numeric>(a: Operand<K>, b: Operand<K>): Value<K> {
  const [x, y] = unify(a, b);
  return isReal(x.kind) ? overloaded('maxnum', x, y) : select(gt(x, y), x, y);
}

export const minUnsigned = <K extends Integer>(a: Operand<K>, b: Operand<K>): Value<K> =>
  select(ltUnsigned(a, b), a, b);
export const maxUnsigned = <K extends Integer>(a: Operand<K>, b: Operand<K>): Value<K> =>
  select(gtUnsigned(a, b), a, b);

/** A NaN gives `low`. */
export const clamp = <K extends Numeric>(x: Value<K>, low: Operand<K>, high: Operand<K>): Value<K> =>
  min(max(x, low), high);

export const floor = <K extends Real>(x: Value<K>): Value<K> => overloaded('floor', x);
export const ceil = <K extends Real>(x: Value<K>): Value<K> => overloaded('ceil', x);
export const trunc = <K extends Real>(x: Value<K>): Value<K> => overloaded('trunc', x);
/** The nearest integral value, ties to even. */
export const rint = <K extends Real>(x: Value<K>): Value<K> => overloaded('rint', x);

/** c[0] + c[1] x + c[2] x^2 + ..., by Horner's rule. */
export function polynomial<K extends Real>(x: Value<K>, coefficients: readonly Operand<K>[]): Value<K> {
  const [, ...terms] = unify(x, ...coefficients);
  return terms.reduceRight((sum: Value<K>, term: Value<K>): Value<K> => fma(sum, x, term));
}
