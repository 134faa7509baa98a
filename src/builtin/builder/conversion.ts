/** Conversions of value between reals and integers. */

import { instruction, typed, typeOf } from './emitter.ts';
import { ptx, type Rounding } from './ptx.ts';
import { type I32, type Integer, type Real, type Value, WIDTH } from './value.ts';

/** A signed integer, or a real of either precision, rounded to the nearest real of `kind`. */
export function toReal<K extends Real>(x: Value<Real | Integer>, kind: K): Value<K> {
  if (x.kind === kind) return x as Value<K>;
  const opcode = x.kind === 'f32' ? 'fpext' : x.kind === 'f64' ? 'fptrunc' : 'sitofp';
  return instruction(kind, `${opcode} ${typed(x)} to ${typeOf(kind)}`);
}

export function unsignedToReal<K extends Real>(x: Value<Integer>, kind: K): Value<K> {
  return instruction(kind, `uitofp ${typed(x)} to ${typeOf(kind)}`);
}

/** Rounds to a signed integer. Unlike LLVM's `fptosi` it is defined everywhere: it saturates. */
export function toInteger<K extends Integer>(x: Value<Real>, kind: K, rounding: Rounding): Value<K> {
  return ptx(`cvt.${rounding}i.s${WIDTH[kind]}.${x.kind}`, kind, x);
}

export const toI32 = (x: Value<Real>, rounding: Rounding = 'rn'): I32 => toInteger(x, 'i32', rounding);
