/** What the exact functions of either precision have in common. */

import {
  and,
  type Builtin,
  bitcast,
  define,
  FORMATS,
  highWord,
  type Kind,
  type Real,
  type Value,
  type Values,
  withHighWord,
} from '../builder/index.ts';

export type Float = Value<Real>;
export type Bits = Value<'i32' | 'i64'>;

export const SIGN_BIT = 0x80000000;

/** A function of one real that returns a real of the same precision. */
export function unary(stem: string, kind: Real, meaning: string, body: (x: Float) => Float): Builtin {
  return exact(stem, [kind], kind, meaning, body);
}

/** A function that C names by a stem and the suffix of its first parameter's precision. */
export function exact<const P extends readonly [Real, ...Kind[]], R extends Kind>(
  stem: string,
  params: P,
  result: R,
  meaning: string,
  body: (...args: Values<P>) => Value<R>,
): Builtin {
  return define({ name: `${stem}${FORMATS[params[0]].suffix}`, params, result, meaning, bound: 0, body });
}

/** Of numbers with a clear sign bit, the bits are in the same order as the values, and never flush. */
export const bitsOf = (x: Float): Bits => bitcast(x, x.kind === 'f32' ? 'i32' : 'i64');

/** `abs` in the integer unit: it never flushes, and takes no f64 instruction. */
export const magnitude = (x: Float): Float => withHighWord(x, and(highWord(x), SIGN_BIT - 1));
