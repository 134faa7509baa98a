/** asinh, acosh and atanh, each as ln(1 + u) for a u that is computed without cancellation. */

import {
  abs,
  add,
  type Builtin,
  copySign,
  eq,
  type F32,
  type F64,
  f64,
  fma,
  ge,
  highWord,
  i32,
  lg2Approx,
  lt,
  mul,
  neg,
  not,
  type Real,
  rarely,
  returnIf,
  select,
  sqrtApprox,
  sub,
  type Value,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { roughReciprocal } from '../elementary/newton.ts';
import { negativeRoot } from '../elementary/root.ts';
import { magnitudeBelow, wordOutside } from '../elementary/words.ts';
import { doubling, type Log1pArgument, log1pDouble, log1pSingle } from '../exp-log/log1p-core.ts';

/** From 2^60 on, before x^2 overflows, asinh x and acosh x are both ln(1 + x) + ln 2. */
function unlessHuge<K extends Real>(x: Value<K>, u: Value<K>): Log1pArgument<K> {
  const modest = magnitudeBelow(x, 2 ** 60);
  return { x: select(modest, u, x), bias: select(modest, i32(0), doubling(x.kind)) };
}

/** u = x + x^2 / (1 + sqrt(1 + x^2)), given that denominator. */
function asinhArgument<K extends Real>(size: Value<K>, denominator: Value<K>): Log1pArgument<K> {
  return unlessHuge(size, fma(size, mul(size, roughReciprocal(denominator)), size));
}

const asinh = defineUnary({
  name: 'asinh',
  meaning: 'The inverse of sinh. Zeros and infinities keep their sign.',
  bound: { f32: 3, f64: 3 },
  f32: (x: F32): F32 => {
    const size = abs(x);
    return copySign(log1pSingle(asinhArgument(size, add(sqrtApprox(fma(x, x, 1)), 1)), size), x);
  },
  f64: (x: F64): F64 => {
    const size = abs(x);
    const result = log1pDouble(asinhArgument(size, sub(1, negativeRoot(fma(x, neg(x), -1)))));
    return select(lt(size, Infinity), copySign(result, x), x);
  },
});

// u = (x - 1) + sqrt(x^2 - 1).
const acosh = defineUnary({
  name: 'acosh',
  meaning: 'The inverse of cosh that is not negative. 1 gives +0, and less gives NaN.',
  bound: { f32: 4, f64: 3 },
  f32: (x: F32): F32 => {
    const excess = sub(x, 1);
    return log1pSingle(unlessHuge(x, add(excess, sqrtApprox(fma(x, x, -1)))), sqrtApprox(excess));
  },
  f64: (x: F64): F64 => {
    returnIf(rarely(wordOutside('f64', highWord(x), 1, Infinity)), (): F64 => select(ge(x, 1), x, Number.NaN));
    return log1pDouble(unlessHuge(x, sub(sub(x, 1), negativeRoot(fma(x, neg(x), 1)))));
  },
});

/** atanh x = ln(1 + u) / 2, where u = 2x + 2x x / (1 - x). */
function atanhArgument<K extends Real>(size: Value<K>, gap: Value<K>): Log1pArgument<K> {
  const twice = add(size, size);
  return { x: fma(twice, mul(size, roughReciprocal(gap)), twice) };
}

const atanh = defineUnary({
  name: 'atanh',
  meaning: 'The inverse of tanh. Zeros keep their sign, 1 and -1 give infinities, and |x| > 1 gives NaN.',
  bound: { f32: 3, f64: 2 },
  f32: (x: F32): F32 => {
    const size = abs(x);
    const gap = sub(1, size);
    // The logarithm of the gap has the special values, but for their sign.
    return copySign(mul(log1pSingle(atanhArgument(size, gap), lg2Approx(gap)), 0.5), x);
  },
  f64: (x: F64): F64 => {
    const size = abs(x);
    returnIf(rarely(not(magnitudeBelow(x, 1))), (): F64 => mul(x, select(eq(size, 1), f64(Infinity), Number.NaN)));
    return copySign(mul(log1pDouble(atanhArgument(size, sub(1, size))), 0.5), x);
  },
});

export const inverse: readonly Builtin[] = [...asinh, ...acosh, ...atanh];
