/** sinh, cosh and tanh. Each is computed for |x|. */

import {
  abs,
  add,
  type Builtin,
  choose,
  copySign,
  ex2Approx,
  type F32,
  type F64,
  f64,
  fma,
  ge,
  highWord,
  lt,
  min,
  mul,
  not,
  polynomial,
  rarely,
  rcpApprox,
  returnIf,
  select,
  sub,
  withHighWord,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { roughReciprocal } from '../elementary/newton.ts';
import { oddSeries } from '../elementary/series.ts';
import { highWordOf, magnitudeBelow, magnitudeWord, powerOfTwo, wordOutside } from '../elementary/words.ts';
import { EXPM1 } from '../exp-log/coefficients.ts';
import { ln2Shortfall, nudge, reduceByLn2, splitNatural } from '../exp-log/exp-core.ts';
import { COSH_F64, SINH, TANH, TANH_REACH } from './coefficients.ts';

/** e^x / 2 as `nudge` takes it, for x >= 0. The half goes into the exponent, as e^x overflows before the result does. */
function singleHalfExp(x: F32): readonly [value: F32, rest: F32] {
  const { power, rest } = splitNatural(x);
  return [ex2Approx(sub(power, 1)), rest];
}

/** The difference may fall into a binade of finer ulps, so the largest term joins it unrounded. */
function singleSinhBeyondOne(x: F32): F32 {
  const [value, rest] = singleHalfExp(x);
  const correction = mul(value, min(rest, 1));
  return add(value, fma(rcpApprox(add(value, correction)), -0.25, correction));
}

/** A little past where sinh and cosh overflow. */
const DOUBLE_LIMIT = 710.5;

/** With x = n ln 2 + r, the terms of the addition formulas, all halved so that none overflows. */
interface Terms {
  /** 2^n / 4 and 2^-n / 4. */
  readonly rising: F64;
  readonly falling: F64;
  /** cosh(n ln 2) / 2 and sinh(n ln 2) / 2. */
  readonly sum: F64;
  readonly difference: F64;
  readonly sinh: F64;
  readonly coshLessOne: F64;
}

function doubleTerms(size: F64): Terms {
  const { head, count, exponent } = reduceByLn2(size);
  const r = fma(count, ln2Shortfall('f64'), head);
  const square = mul(r, r);
  const rising = powerOfTwo('f64', exponent, -2);
  const falling = powerOfTwo('f64', min(exponent, 64), -2, -1);
  return {
    rising,
    falling,
    sum: add(rising, falling),
    difference: sub(rising, falling),
    sinh: oddSeries(r, square, SINH.f64),
    coshLessOne: mul(square, polynomial(square, COSH_F64)),
  };
}

const sinh = defineUnary({
  name: 'sinh',
  meaning: 'The hyperbolic sine. Zeros and infinities keep their sign.',
  bound: { f32: 3, f64: 2 },
  // Below 1 the difference would cancel, and a polynomial takes over.
  f32: (x: F32): F32 => {
    const size = abs(x);
    return select(lt(size, 1), oddSeries(x, mul(x, x), SINH.f32), copySign(singleSinhBeyondOne(size), x));
  },
  f64: (x: F64): F64 => {
    returnIf(
      rarely(wordOutside('f64', magnitudeWord(x), 2 ** -30, DOUBLE_LIMIT)),
      (): F64 => mul(x, select(magnitudeBelow(x, 1), f64(1), Infinity)),
    );
    const { sum, difference, sinh, coshLessOne } = doubleTerms(abs(x));
    const half = add(difference, fma(sum, sinh, mul(difference, coshLessOne)));
    return copySign(add(half, half), x);
  },
});

const cosh = defineUnary({
  name: 'cosh',
  meaning: 'The hyperbolic cosine. Zeros give 1, and infinities +inf.',
  bound: { f32: 2, f64: 1 },
  f32: (x: F32): F32 => {
    const half = nudge(...singleHalfExp(abs(x)));
    return fma(rcpApprox(half), 0.25, half);
  },
  // The largest term is exact and comes last.
  f64: (x: F64): F64 => {
    const size = abs(x);
    const { rising, falling, sum, difference, sinh, coshLessOne } = doubleTerms(size);
    const half = add(rising, fma(difference, sinh, fma(sum, coshLessOne, falling)));
    returnIf(rarely(not(magnitudeBelow(x, DOUBLE_LIMIT))), (): F64 => mul(size, Infinity));
    return add(half, half);
  },
});

/** e^2x + 1 with one rounding that matters. Its error shrinks in tanh x faster than the tail of ln 2 adds up. */
function doubleDenominator(size: F64): F64 {
  const capped = withHighWord(size, min(highWord(size), highWordOf('f64', 20)));
  const { head, exponent } = reduceByLn2(add(capped, capped));
  const scale = powerOfTwo('f64', exponent);
  return fma(scale, fma(mul(head, head), polynomial(head, EXPM1.f64), head), add(scale, 1));
}

// A polynomial near 0, and 1 - 2 / (e^2x + 1) from where that no longer cancels.
const tanh = defineUnary({
  name: 'tanh',
  meaning: 'The hyperbolic tangent. Zeros keep their sign, and infinities give 1 with theirs.',
  bound: { f32: 2, f64: 1 },
  f32: (x: F32): F32 => {
    const size = abs(x);
    const far = fma(rcpApprox(add(ex2Approx(mul(size, 2 * Math.LOG2E)), 1)), -2, 1);
    return copySign(select(ge(size, TANH_REACH.f32), far, oddSeries(size, mul(x, x), TANH.f32)), x);
  },
  f64: (x: F64): F64 => {
    const size = abs(x);
    const far = (): F64 => fma(roughReciprocal(doubleDenominator(size)), -2, 1);
    return copySign(
      choose(ge(size, TANH_REACH.f64), far, (): F64 => oddSeries(size, mul(x, x), TANH.f64)),
      x,
    );
  },
});

export const direct: readonly Builtin[] = [...sinh, ...cosh, ...tanh];
