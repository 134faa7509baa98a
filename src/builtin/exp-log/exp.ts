/** exp, exp2, exp10 and expm1. */

import {
  abs,
  add,
  type Builtin,
  clamp,
  type F32,
  type F64,
  f64,
  fma,
  gt,
  type I32,
  lt,
  max,
  mul,
  polynomial,
  type Real,
  rarely,
  returnIf,
  select,
  sub,
  type Value,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { magnitudeBelow, magnitudeWord, nearestWhole, powerOfTwo, wordOutside } from '../elementary/words.ts';
import { EXP2_F64, EXP10_F64, EXPM1, LN_10_F32, LOG2_10, LOG10_2 } from './coefficients.ts';
import {
  assemble,
  exp2Single,
  expOfSum,
  ln2Shortfall,
  nudge,
  type Reduced,
  reduceByLn2,
  splitForEx2,
  splitNatural,
} from './exp-core.ts';

// f32: the hardware's 2^t, corrected to first order for the rounding of t. f64: a polynomial of degree 11.
const exp = defineUnary({
  name: 'exp',
  meaning: 'e to the power x. -inf gives +0.',
  bound: { f32: 2, f64: 1 },
  f32: (x: F32): F32 => {
    const { power, rest } = splitNatural(x);
    return nudge(exp2Single(power), rest);
  },
  f64: (x: F64): F64 => expOfSum(x),
});

// f32 is the hardware's instruction. In f64 the fraction of x is exact, so integers give exact powers.
const exp2 = defineUnary({
  name: 'exp2',
  meaning: '2 to the power x. -inf gives +0.',
  bound: { f32: 2, f64: 1 },
  f32: exp2Single,
  f64: (x: F64): F64 => {
    const { value, bits } = nearestWhole(x, 1);
    const mantissa = polynomial(sub(x, value), [1, ...EXP2_F64]);
    return assemble(x, { mantissa, exponent: bits }, { normal: 1021, extreme: 1076 });
  },
});

// As exp, with multiples of log10(2).
const exp10 = defineUnary({
  name: 'exp10',
  meaning: '10 to the power x. -inf gives +0.',
  bound: { f32: 2, f64: 1 },
  f32: (x: F32): F32 => {
    const { power, rest } = splitForEx2(x, LOG2_10.f32[0], LOG10_2.f32);
    return nudge(exp2Single(power), mul(rest, LN_10_F32));
  },
  f64: (x: F64): F64 => {
    const { value, bits } = nearestWhole(x, LOG2_10.f64[0]);
    const r = fma(value, -LOG10_2.f64[1], fma(value, -LOG10_2.f64[0], x));
    const mantissa = polynomial(r, [1, ...EXP10_F64]);
    return assemble(x, { mantissa, exponent: bits }, { normal: 307, extreme: 324 });
  },
});

/**
 * (2^n - 1 + 2^n head) + 2^n (e^r - 1 - head). The first sum is exact where it cancels. All is halved until the end,
 * because 2^n may overflow where the result does not.
 */
function expm1OfReduced<K extends Real>({ head, count }: Reduced<K>, exponent: I32): Value<K> {
  const tail = mul(count, ln2Shortfall(head.kind));
  const r = fma(count, ln2Shortfall(head.kind), head);
  const curve = fma(mul(r, r), polynomial(r, EXPM1[head.kind]), tail);
  const scale = powerOfTwo(head.kind, exponent, -1);
  const half = fma(scale, curve, fma(scale, head, sub(scale, 0.5)));
  return add(half, half);
}

// A tiny x is its own result, which keeps subnormals and -0 whole.
const expm1 = defineUnary({
  name: 'expm1',
  meaning: 'e to the power x, less 1, accurate near 0. Zeros keep their sign, and -inf gives -1.',
  bound: { f32: 1, f64: 1 },
  f32: (x: F32): F32 => {
    const reduced = reduceByLn2(clamp(x, -20, 89));
    return select(gt(abs(x), 2 ** -25), expm1OfReduced(reduced, reduced.exponent), x);
  },
  f64: (x: F64): F64 => {
    returnIf(
      rarely(wordOutside('f64', magnitudeWord(x), 2 ** -54, 710)),
      (): F64 => select(magnitudeBelow(x, 1), x, select(lt(x, 0), f64(-1), add(x, Infinity))),
    );
    const reduced = reduceByLn2(x);
    return expm1OfReduced(reduced, max(reduced.exponent, -64));
  },
});

export const exponentials: readonly Builtin[] = [...exp, ...exp2, ...exp10, ...expm1];
