/** Cube roots, the reciprocal square root and the hypotenuse. */

import {
  type Builtin,
  choose,
  eq,
  type F32,
  type F64,
  f32,
  fma,
  highWord,
  mulHighUnsigned,
  ne,
  or,
  rarely,
  rcpRounded,
  returnIf,
  shrUnsigned,
  sqrtRounded,
  sub,
  unordered,
  withHighWord,
} from '../builder/index.ts';
import { defineBinary, defineEstimated, defineUnary, rarePath } from './define.ts';
import { isNotPositiveFinite, magnitude, multiplyAdd, narrow, singleFma, times, widen } from './instructions.ts';
import * as pair from './pair.ts';
import { binadePieces } from './pieces.ts';
import { roundEstimate, roundPair } from './rounding.ts';
import { CBRT, RCBRT } from './tables/roots.ts';

/** x^(sign / 3), from `root`, which is that on [1, 8). */
function cubeRootEstimate(x: F64, root: (z: F64) => F64, sign: number): F64 {
  const thirdOfField = mulHighUnsigned(shrUnsigned(highWord(x), 20), Math.ceil(2 ** 32 / 3));
  const third = sub(thirdOfField, 1023 / 3);
  const reduced = root(withHighWord(x, multiplyAdd(third, -3 * 2 ** 20, highWord(x))));
  return withHighWord(reduced, multiplyAdd(third, sign * 2 ** 20, highWord(reduced)));
}

const cube = (x: F64): pair.Pair => pair.mul(pair.exactProduct(x, x), x);

/** A step of Newton's method: `ratio` would be 1 if the estimate were exact, and goes as its cube. */
const roundCorrected = (estimate: F64, ratio: pair.Pair): F32 =>
  roundPair(pair.exactSum(estimate, times(times(estimate, -1 / 3), pair.add(ratio, -1)[0])));

const cbrtPieces = binadePieces('cbrt_pieces', CBRT);
const rcbrtPieces = binadePieces('rcbrt_pieces', RCBRT);

const cbrtf = defineEstimated('cbrtf', {
  isOdd: true,
  estimate: (x) => cubeRootEstimate(widen(x), cbrtPieces, 1),
  isUnusual: isNotPositiveFinite,
  settle: (x, estimate) => {
    returnIf(isNotPositiveFinite(x), x);
    return roundCorrected(estimate, pair.div(cube(estimate), widen(x)));
  },
});

const rcbrtf = defineEstimated('rcbrtf', {
  isOdd: true,
  estimate: (x) => cubeRootEstimate(widen(x), rcbrtPieces, -1),
  isUnusual: isNotPositiveFinite,
  settle: (x, estimate) => {
    returnIf(isNotPositiveFinite(x), () => rcpRounded(x));
    return roundCorrected(estimate, pair.mul(cube(estimate), widen(x)));
  },
});

// Two roundings in f64 are near enough: no float's result comes as close as that to a tie.
const settleRsqrt = rarePath('rsqrtf', ['f32'], (x) => narrow(rcpRounded(sqrtRounded(widen(x)))));

/** Covers the second-order term of the step, and the roundings of its first. */
const STEP_SLACK = 2 ** -19;

/**
 * A step of Newton's method in f32, taken a little too short and a little too long. Where the two agree, so does the
 * true value between them. A special argument makes both NaN.
 */
const rsqrtf = defineUnary('rsqrtf', (x) => {
  const guess = rcpRounded(sqrtRounded(x));
  const root = times(x, guess);
  const negated = times(guess, -1);
  const residual = singleFma(singleFma(x, negated, root), guess, singleFma(root, negated, 1));
  const step = times(guess, residual);
  const [short, long] = [singleFma(step, 0.5 - STEP_SLACK, guess), singleFma(step, 0.5 + STEP_SLACK, guess)];
  return choose(rarely(ne(short, long)), () => settleRsqrt(x), short);
});

/**
 * The squares are exact, and so is their sum as a pair. If that is the square of a tie, the root is that tie, with a
 * low part of 0. If not, it differs from any such square by 2^-76 in ratio, which the pair's root resolves.
 */
const settleHypot = rarePath('hypotf', ['f32', 'f32'], (x, y) => {
  returnIf(or(eq(magnitude(x), Infinity), eq(magnitude(y), Infinity)), f32(Infinity));
  const [a, b] = [widen(x), widen(y)];
  return roundPair(pair.sqrt(pair.exactSum(times(a, a), times(b, b))));
});

// A subnormal result needs no test: it is the root of an integer, in ulps, which stays 2^-26 ulp away from a tie.
const hypotf = defineBinary('hypotf', (x, y) => {
  const [a, b] = [widen(x), widen(y)];
  return roundEstimate(sqrtRounded(fma(a, a, times(b, b))), () => settleHypot(x, y), unordered(x, y));
});

export const roots: readonly Builtin[] = [cbrtf, rcbrtf, rsqrtf, hypotf];
