/** `pow` with any other constant exponent: a logarithm and an exponential, no more precise than the constant needs. */

import {
  abs,
  add,
  and,
  constant,
  copySign,
  ex2Approx,
  type F32,
  FORMATS,
  fma,
  type I32,
  lg2Approx,
  lt,
  mul,
  neg,
  polynomial,
  type Real,
  select,
  shrSigned,
  sub,
  toReal,
  type Value,
  withHighWord,
} from '../builder/index.ts';
import { addToExponent, exponentUnit, highWordOf, nearestWhole } from '../elementary/words.ts';
import { LOG2_E, LOG2_F32 } from '../exp-log/coefficients.ts';
import { assemble } from '../exp-log/exp-core.ts';
import { positivePower } from '../power-root/pow-core.ts';
import { ofPositiveBase } from './positive-base.ts';
import type { Rule } from './rule.ts';

/** x = 2^exponent mantissa, with the mantissa between sqrt(1/2) and sqrt(2). */
function factor<K extends Real>(normal: Value<K>, word: I32): { exponent: Value<K>; mantissa: Value<K> } {
  const { kind } = normal;
  const origin = highWordOf(kind, Math.SQRT1_2);
  const distance = sub(word, origin);
  return {
    exponent: toReal(shrSigned(distance, FORMATS[kind].exponentShift), kind),
    mantissa: withHighWord(normal, add(and(distance, exponentUnit(kind) - 1), origin)),
  };
}

/** Below this exponent, every power of a positive f32 is normal. */
const GENTLE = 0.8;

/** 2^(c e) m^c, where `plusLogarithm` adds c log2(m) to the fraction of c e. */
function singlePower(x: F32, word: I32, c: number, plusLogarithm: (mantissa: F32, fraction: F32) => F32): F32 {
  const { exponent, mantissa } = factor(x, word);
  const whole = nearestWhole(exponent, c);
  const power = ex2Approx(plusLogarithm(mantissa, fma(exponent, c, neg(whole.value))));
  if (Math.abs(c) < GENTLE) return addToExponent(power, whole.bits);
  return assemble(whole.value, { mantissa: power, exponent: whole.bits }, { normal: 124, extreme: 156 });
}

/** `sum` + c log2(1 + f), with the leading term added last. */
function plusPolynomialLogarithm(f: F32, c: number, sum: F32): F32 {
  const lead = Math.fround(c * LOG2_E.f32[0]);
  const [first, ...others] = LOG2_F32;
  const rest = mul(f, polynomial(f, [first + LOG2_E.f32[0] - lead / c, ...others]));
  return fma(f, lead, fma(rest, c, sum));
}

function tabulatedPower<K extends Real>(x: Value<K>, word: I32, c: number): Value<K> {
  const overflowOrZero = (minusExponent: Value<K>): Value<K> =>
    select(lt(minusExponent, 0), constant(x.kind, Infinity), 0);
  return positivePower(x, word, constant(x.kind, c), overflowOrZero);
}

const POW = { functions: ['pow'], position: 1, keeps: 'bound' } as const;

export const otherExponents: readonly Rule[] = [
  // x^c = 2^n 2^t with t = (c e - n) + c log2(m). `ex2.approx` takes 2 ulp, which leaves 2u, or 2.88 2^-24 in t. The
  // hardware's logarithm is within 2^-22, which c halves at least, and the two roundings add 0.75 2^-24.
  {
    ...POW,
    name: 'small_exponent',
    becomes: "the hardware's logarithm and exponential",
    applies: (c, kind) => kind === 'f32' && c !== 0 && Math.abs(c) <= 0.5,
    body: (x, c) =>
      ofPositiveBase(x, c, (normal, word) =>
        singlePower(normal as F32, word, c, (m, sum) => fma(lg2Approx(m), c, sum)),
      ),
  },
  // The same with a polynomial for the logarithm, which is within 0.5 2^-24 and so brings 1.25 2^-24 at most. c e - n
  // is exact, and the two sums add 0.5 and 1 2^-24.
  {
    ...POW,
    name: 'moderate_exponent',
    becomes: 'a short logarithm and an exponential',
    applies: (c, kind) => kind === 'f32' && !Number.isInteger(c) && Math.abs(c) <= 2.5,
    body: (x, c) =>
      ofPositiveBase(x, c, (normal, word) =>
        singlePower(normal as F32, word, c, (m, sum) => plusPolynomialLogarithm(sub(m, 1), c, sum)),
      ),
  },
  // x^c = 2^(c log2 x), by the very arithmetic of the built-in `pow`, and so with its bound.
  // Whether c is whole or odd is known, and it is finite.
  {
    ...POW,
    name: 'any_exponent',
    becomes: 'a logarithm and an exponential without the cases that its exponent rules out',
    applies: (c) => c !== 0 && Math.abs(c) < 2 ** 64,
    body(x, c) {
      const size = ofPositiveBase(Number.isInteger(c) ? abs(x) : x, c, (normal, word) =>
        tabulatedPower(normal, word, c),
      );
      return Math.abs(c % 2) === 1 ? copySign(size, x) : size;
    },
  },
];
