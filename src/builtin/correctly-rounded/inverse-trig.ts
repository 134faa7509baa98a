/** The inverse trigonometric functions. */

import {
  add,
  type Bool,
  type Builtin,
  choose,
  copySign,
  divRounded,
  eq,
  type F32,
  type F64,
  f32,
  f64,
  floatBits,
  fma,
  ge,
  gt,
  isNan,
  lt,
  not,
  rcpRounded,
  returnIf,
  select,
  sqrtRounded,
  sub,
  unordered,
} from '../builder/index.ts';
import { defineBinary, defineEstimated, rarePath } from './define.ts';
import { magnitude, narrow, times, widen } from './instructions.ts';
import * as pair from './pair.ts';
import { evenPieces } from './pieces.ts';
import { roundEstimate, roundPair } from './rounding.ts';
import { ASIN, ATAN, PI } from './tables/trig.ts';
import { cospiPair, sinpiPair } from './trig.ts';

const HALF_PI = PI[0] / 2;

const atanToOne = evenPieces('atan_pieces', ATAN);
const asinToHalf = evenPieces('asin_pieces', ASIN);

/**
 * The angle of the point (x, y), to 2^-97, from an estimate of it. Turning the point back by the estimate leaves an
 * angle so small that it equals its tangent to 2^-115.
 */
export function anglePair(y: pair.Term, x: pair.Term, estimate: F64): pair.Pair {
  const halfTurns = times(estimate, 1 / PI[0]);
  const [sine, cosine] = [sinpiPair(halfTurns), cospiPair(halfTurns)];
  const across = pair.sub(pair.mul(y, cosine), pair.mul(x, sine));
  const along = pair.add(pair.mul(x, cosine), pair.mul(y, sine));
  return pair.add(pair.mul(PI, halfTurns), pair.div(across, along));
}

/** sqrt(1 - x^2). */
const otherLeg = (x: F64): pair.Pair => pair.sqrt(pair.sub(1, times(x, x)));

/** For x in [0, 1/2], asin(x). Above that, half of acos(x), which is asin(sqrt((1 - x) / 2)). */
function arcOf(x: F32): { arc: F64; isLarge: Bool } {
  const [wide, isLarge] = [widen(x), gt(x, 0.5)];
  return { arc: asinToHalf(choose(isLarge, () => sqrtRounded(fma(wide, -0.5, 0.5)), wide)), isLarge };
}

const asinf = defineEstimated('asinf', {
  isOdd: true,
  estimate: (x) => {
    const { arc, isLarge } = arcOf(x);
    return select(isLarge, fma(arc, -2, HALF_PI), arc);
  },
  settle: (x, estimate) => roundPair(anglePair(widen(x), otherLeg(widen(x)), estimate)),
});

const acosf = defineEstimated('acosf', {
  estimate: (x) => {
    const { arc, isLarge } = arcOf(magnitude(x));
    const ofMagnitude = select(isLarge, add(arc, arc), sub(HALF_PI, arc));
    return select(lt(x, 0), sub(PI[0], ofMagnitude), ofMagnitude);
  },
  settle: (x, estimate) => roundPair(anglePair(otherLeg(widen(x)), widen(x), estimate)),
});

const atanf = defineEstimated('atanf', {
  isOdd: true,
  estimate: (x) => {
    const [wide, isSteep] = [widen(x), gt(x, 1)];
    const arc = atanToOne(choose(isSteep, () => rcpRounded(wide), wide));
    return select(isSteep, sub(HALF_PI, arc), arc);
  },
  settle: (x, estimate) => roundPair(anglePair(widen(x), 1, estimate)),
});

/** Below this, atan(q) lies less than 2^-61 under q in ratio. */
const FLAT = 2 ** -30;

const settleAtan2 = rarePath('atan2f', ['f32', 'f32', 'f64'], (height, x, estimate) => {
  returnIf(unordered(height, x), f32(Number.NaN));
  // What is left of the NaNs are 0 / 0 and infinity / infinity.
  returnIf(isNan(estimate), () => {
    const rightward = select(eq(height, 0), f64(0), PI[0] / 4);
    return narrow(select(lt(floatBits(x), 0), sub(PI[0], rightward), rightward));
  });
  // A quotient of floats is a tie, as a subnormal one can be, or else 2^-49 away from any. Either way, a number
  // just under it rounds as its arctangent does.
  returnIf(lt(estimate, FLAT), () => narrow(times(divRounded(widen(height), widen(x)), 1 - 2 ** -51)));
  return roundPair(anglePair(widen(height), widen(x), estimate));
});

/** The angle of the point (x, height), where the height is not negative, to 2^-40. */
export function angleEstimate(height: F32, x: F32): F64 {
  const width = magnitude(x);
  const isSteep = gt(floatBits(height), floatBits(width));
  const arc = atanToOne(divRounded(widen(select(isSteep, width, height)), widen(select(isSteep, height, width))));
  const rightward = select(isSteep, sub(HALF_PI, arc), arc);
  return select(lt(floatBits(x), 0), sub(PI[0], rightward), rightward);
}

const atan2f = defineBinary('atan2f', (y, x) => {
  const height = magnitude(y);
  const estimate = angleEstimate(height, x);
  const angle = roundEstimate(estimate, () => settleAtan2(height, x, estimate), not(ge(estimate, 2 ** -126)));
  return copySign(angle, y);
});

export const inverseTrig: readonly Builtin[] = [asinf, acosf, atanf, atan2f];
