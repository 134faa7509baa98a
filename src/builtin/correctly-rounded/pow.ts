/** powf, as e^(y ln |x|). */

import {
  abs,
  and,
  type Bool,
  type Builtin,
  eq,
  type F32,
  type F64,
  f32,
  floatBits,
  gt,
  lt,
  not,
  or,
  returnIf,
  scope,
  select,
  unordered,
  xor,
} from '../builder/index.ts';
import { defineBinary, rarePath } from './define.ts';
import { expEstimate, expPair } from './exp.ts';
import { isNotPositiveFinite, magnitude, nearestInteger, times, widen } from './instructions.ts';
import { logEstimate, logPair } from './log.ts';
import * as pair from './pair.ts';
import { returnIfDecided, roundEstimate, roundPair } from './rounding.ts';
import { LOG1P_FOR_POW } from './tables/exp-log.ts';

/** e^z is a normal float while |z| is less than the first, and 0 or infinity once it is more than the second. */
const [NORMAL_REACH, FULL_REACH] = [87, 105];

/** Exceeds the error of `powerPair`. */
const TIE_TOLERANCE = 2 ** -91;

/** True of infinities too. */
const isInteger = (x: F32): Bool => eq(floatBits(nearestInteger(x)), floatBits(x));

/**
 * x^y for a positive x, to 2^-93. In units of 2^-106, y ln x is off by 50 times its size, which is at most 105, and the
 * exponential's reduction adds 12 times that size; its series adds less than 30.
 */
export const powerPair = (x: F64, y: F64): pair.Pair => expPair(pair.mul(logPair(x), y));

/**
 * x^y can be a tie only if 64 y is an integer. Either the odd part of x is a (2^k)th power, with 2^k the denominator of
 * y, and 3^16 has too many bits; or x is 2^e and the tie is 2^-150, so that y is -150 / e. A tie is a double, so it is
 * the high part of the pair, and the low part is then mere error.
 */
function roundPower(x: F32, y: F32): F32 {
  const [high, low] = powerPair(widen(x), widen(y));
  const isExact = and(isInteger(times(y, 64)), lt(abs(low), times(high, TIE_TOLERANCE)));
  return roundPair([high, select(isExact, 0, low)]);
}

/** size^y, where neither is NaN and y is not 0. */
function roundMagnitude(size: F32, y: F32, exponent: F64, estimate: F64): F32 {
  returnIf(eq(size, 1), size);
  const isExtreme = or(isNotPositiveFinite(size), gt(abs(exponent), FULL_REACH));
  returnIf(isExtreme, () => select(xor(gt(size, 1), lt(floatBits(y), 0)), f32(Infinity), 0));
  returnIfDecided(estimate);
  return roundPower(size, y);
}

const settlePow = rarePath('powf', ['f32', 'f32', 'f64', 'f64'], (x, y, exponent, estimate) => {
  returnIf(or(eq(floatBits(magnitude(y)), 0), eq(x, 1)), f32(1));
  const size = magnitude(x);
  const [isNegative, isWhole] = [lt(floatBits(x), 0), isInteger(y)];
  returnIf(or(unordered(x, y), and(isNegative, not(isWhole), not(isNotPositiveFinite(size)))), f32(Number.NaN));
  const power = scope(() => roundMagnitude(size, y, exponent, estimate));
  return select(and(isNegative, isWhole, not(isInteger(times(y, 0.5)))), times(power, -1), power);
});

/** The logarithm is good to 2^-50, so the exponent is off by 2^-43 at most, and the estimate of |x|^y by 2^-40. */
export function powerEstimate(x: F32, y: F32): { exponent: F64; estimate: F64 } {
  const exponent = times(widen(y), logEstimate(widen(magnitude(x)), LOG1P_FOR_POW));
  return { exponent, estimate: expEstimate(exponent) };
}

const powf = defineBinary('powf', (x, y) => {
  const { exponent, estimate } = powerEstimate(x, y);
  const isUnusual = or(isNotPositiveFinite(x), not(lt(abs(exponent), NORMAL_REACH)));
  return roundEstimate(estimate, () => settlePow(x, y, exponent, estimate), isUnusual);
});

export const pow: readonly Builtin[] = [powf];
