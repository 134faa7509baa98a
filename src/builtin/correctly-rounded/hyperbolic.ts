/** The hyperbolic functions and their inverses, from the exponential and the logarithm. */

import {
  add,
  type Builtin,
  divRounded,
  eq,
  type F32,
  type F64,
  f32,
  floatBits,
  fma,
  ge,
  geUnsigned,
  lt,
  not,
  rcpRounded,
  returnIf,
  select,
  sqrtRounded,
  sub,
} from '../builder/index.ts';
import { defineEstimated } from './define.ts';
import { atMost, expEstimate, expm1Estimate, expm1Pair, expPair } from './exp.ts';
import { INFINITY_BITS, magnitude, times, widen } from './instructions.ts';
import { logEstimate, logPair } from './log.ts';
import * as pair from './pair.ts';
import { roundPair } from './rounding.ts';

/** sinh and cosh overflow before this. */
const OVERFLOW = 90;
/** tanh rounds to 1 before this. */
const SATURATION = 10;
/** Below this, asinh(x) and atanh(x) round to x. Above it, a rounding of the logarithm's argument costs 2^-41. */
const LINEAR = 2 ** -12;
const ONE_BITS = 0x3f800000;

// With m = e^x - 1, sinh(x) = (m + m / (m + 1)) / 2.
const sinhf = defineEstimated('sinhf', {
  isOdd: true,
  estimate: (x) => {
    const m = expm1Estimate(widen(atMost(x, OVERFLOW)));
    return times(m, fma(rcpRounded(add(m, 1)), 0.5, 0.5));
  },
  settle: (x) => {
    const m = expm1Pair(widen(x));
    return roundPair(pair.scale(pair.add(m, pair.div(m, pair.add(m, 1))), 0.5));
  },
});

const coshf = defineEstimated('coshf', {
  estimate: (x) => {
    const power = expEstimate(widen(atMost(magnitude(x), OVERFLOW)));
    return times(add(power, rcpRounded(power)), 0.5);
  },
  settle: (x) => {
    const power = expPair(widen(x));
    return roundPair(pair.scale(pair.add(power, pair.div(1, power)), 0.5));
  },
});

// With m = e^2x - 1, tanh(x) = m / (m + 2).
const tanhf = defineEstimated('tanhf', {
  isOdd: true,
  estimate: (x) => {
    const m = expm1Estimate(widen(atMost(x, SATURATION)), 2);
    return divRounded(m, add(m, 2));
  },
  settle: (x) => {
    const m = expm1Pair(times(widen(x), 2));
    return roundPair(pair.div(m, pair.add(m, 2)));
  },
});

/** ln(x + sqrt(x^2 + offset)). */
const areaEstimate = (x: F64, offset: number): F64 => logEstimate(add(x, sqrtRounded(fma(x, x, offset))));
const roundArea = (x: F64, offset: number): F32 =>
  roundPair(logPair(pair.add(x, pair.sqrt(pair.add(times(x, x), offset)))));

const asinhf = defineEstimated('asinhf', {
  isOdd: true,
  estimate: (x) => {
    const wide = widen(x);
    return select(lt(x, LINEAR), wide, areaEstimate(wide, 1));
  },
  isUnusual: (x) => not(lt(x, Infinity)),
  settle: (x) => {
    returnIf(not(lt(x, Infinity)), x);
    return roundArea(widen(x), 1);
  },
});

const acoshf = defineEstimated('acoshf', {
  estimate: (x) => areaEstimate(widen(x), -1),
  isUnusual: (x) => geUnsigned(sub(floatBits(x), ONE_BITS), INFINITY_BITS - ONE_BITS),
  settle: (x) => {
    returnIf(not(ge(x, 1)), f32(Number.NaN));
    returnIf(eq(x, Infinity), x);
    return roundArea(widen(x), -1);
  },
});

const atanhf = defineEstimated('atanhf', {
  isOdd: true,
  estimate: (x) => {
    const wide = widen(x);
    return select(lt(x, LINEAR), wide, times(logEstimate(divRounded(add(1, wide), sub(1, wide))), 0.5));
  },
  isUnusual: (x) => not(lt(x, 1)),
  settle: (x) => {
    returnIf(not(lt(x, 1)), () => select(eq(x, 1), f32(Infinity), Number.NaN));
    const wide = widen(x);
    return roundPair(pair.scale(logPair(pair.div(add(1, wide), sub(1, wide))), 0.5));
  },
});

export const hyperbolic: readonly Builtin[] = [sinhf, coshf, tanhf, asinhf, acoshf, atanhf];
