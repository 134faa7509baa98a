/** Sine, cosine and tangent. Angles are measured in half turns, so the functions of radians share the kernels of sinpi. */

import {
  add,
  and,
  type Builtin,
  copySign,
  divRounded,
  eq,
  type F32,
  type F64,
  f64,
  floatBits,
  fma,
  type I32,
  lowWord,
  ne,
  neg,
  polynomial,
  realPtx,
  select,
  shrUnsigned,
  sub,
  table,
} from '../builder/index.ts';
import { defineSineAndCosine, defineUnary, rarePath } from './define.ts';
import { magnitude, nearestInteger, negatedIfOdd, shifterFor, singleFma, times, widen } from './instructions.ts';
import * as pair from './pair.ts';
import { roundEstimate, roundPair } from './rounding.ts';
import {
  COSPI_TO_QUARTER,
  HALF_TURNS_PER_RADIAN,
  SINPI_SERIES,
  SINPI_TO_HALF,
  SINPI_TO_QUARTER,
} from './tables/trig.ts';

/** sin(pi r) for |r| <= 1/2, to 2^-41. */
const sinpiKernel = (r: F64): F64 => times(r, polynomial(times(r, r), SINPI_TO_HALF));

const sinpiSeries = pair.series('sinpi_series', SINPI_SERIES);

/** sin(pi t) for |t| < 2^31. */
export const sinpiPair: (t: pair.Term) => pair.Pair = pair.shared('sinpi_pair', ([high, low]) => {
  const shifted = add(high, shifterFor(1));
  const r = pair.exactSum(add(high, sub(shifterFor(1), shifted)), low);
  return pair.scale(pair.mul(r, sinpiSeries(pair.mul(r, r))), negatedIfOdd(f64(1), lowWord(shifted)));
});

export const cospiPair = (t: pair.Term): pair.Pair => sinpiPair(pair.add(t, 0.5));

const halfTurnsPerRadian = table('cr_half_turns_per_radian', 'f64', HALF_TURNS_PER_RADIAN.flat());

/** An angle in radians, with the two parts of a factor that turns it into fewer than 2^25 half turns. */
function angleOf(x: F32): { radians: F64; high: F64; low: F64 } {
  const [high, low] = halfTurnsPerRadian.row(and(shrUnsigned(floatBits(x), 23), 255), 2);
  return { radians: widen(x), high, low };
}

/**
 * The angle in half turns, as (count - offset) steps and a rest of at most half a step. The first fma is exact wherever
 * it cancels, so an argument of any size takes the same few instructions. An infinity gives NaN.
 */
function reduce(x: F32, step: number, offset = 0): { count: I32; rest: F64 } {
  const { radians, high, low } = angleOf(x);
  const shifter = shifterFor(step);
  const shifted = offset ? add(fma(radians, high, offset), shifter) : fma(radians, high, shifter);
  // Negating last keeps the sign of a zero.
  const removed = offset ? add(sub(shifter, shifted), offset) : neg(sub(shifted, shifter));
  return { count: lowWord(shifted), rest: fma(radians, low, fma(radians, high, removed)) };
}

/** The angle in half turns, less whole turns, to 2^-80. */
function halfTurnsPair(x: F32): pair.Pair {
  const { radians, high, low } = angleOf(x);
  const [product, error] = pair.exactProduct(radians, high);
  const wholeTurns = sub(add(product, shifterFor(2)), shifterFor(2));
  return pair.add(pair.exactSum(sub(product, wholeTurns), error), pair.exactProduct(radians, low));
}

/** sin(x + offset pi). */
function sineEstimate(x: F32, offset: number): F64 {
  const { count, rest } = reduce(x, 1, offset);
  return negatedIfOdd(sinpiKernel(rest), count);
}

/** The sine and cosine of what is left after `count` quarter turns, swapped if that is odd. */
function quadrantEstimates(x: F32): { count: I32; sine: F64; cosine: F64 } {
  const { count, rest } = reduce(x, 0.5);
  const square = times(rest, rest);
  const [sine, cosine] = [times(rest, polynomial(square, SINPI_TO_QUARTER)), polynomial(square, COSPI_TO_QUARTER)];
  const isOdd = ne(and(count, 1), 0);
  return { count, sine: select(isOdd, cosine, sine), cosine: select(isOdd, sine, cosine) };
}

const settleSin = rarePath('sinf', ['f32'], (x) => roundPair(sinpiPair(halfTurnsPair(x))));
const settleCos = rarePath('cosf', ['f32'], (x) => roundPair(cospiPair(halfTurnsPair(x))));
const settleTan = rarePath('tanf', ['f32'], (x) => {
  const angle = halfTurnsPair(x);
  return roundPair(pair.div(sinpiPair(angle), cospiPair(angle)));
});

const sinf = defineUnary('sinf', (x) => roundEstimate(sineEstimate(x, 0), () => settleSin(x)));
const cosf = defineUnary('cosf', (x) => roundEstimate(sineEstimate(x, 0.5), () => settleCos(x)));

const tanf = defineUnary('tanf', (x) => {
  const { count, sine, cosine } = quadrantEstimates(x);
  return roundEstimate(negatedIfOdd(divRounded(sine, cosine), count), () => settleTan(x));
});

const sincosf = defineSineAndCosine('sincosf', (x) => {
  const { count, sine, cosine } = quadrantEstimates(x);
  return [
    roundEstimate(negatedIfOdd(sine, shrUnsigned(count, 1)), () => settleSin(x)),
    roundEstimate(negatedIfOdd(cosine, shrUnsigned(add(count, 1), 1)), () => settleCos(x)),
  ];
});

/** x less the nearest even integer, which is exact. An infinity gives NaN. */
export const withinOneTurn = (x: F32): F32 => singleFma(nearestInteger(times(x, 0.5)), -2, x);

/** sin(pi x), given `withinOneTurn(x)`. An integer gives a zero of its own sign. */
export function sinpiEstimate(x: F32, angle: F32): F64 {
  const size = magnitude(angle);
  const toZero = realPtx('min', size, sub(1, size));
  const isZero = eq(floatBits(toZero), 0);
  return sinpiKernel(widen(copySign(toZero, select(isZero, x, angle))));
}

const settleSinpi = rarePath('sinpif', ['f32'], (angle) => roundPair(sinpiPair(widen(angle))));
const settleCospi = rarePath('cospif', ['f32'], (angle) => roundPair(cospiPair(widen(angle))));

const roundSinpi = (x: F32, angle: F32): F32 => roundEstimate(sinpiEstimate(x, angle), () => settleSinpi(angle));
const roundCospi = (angle: F32): F32 =>
  roundEstimate(sinpiKernel(sub(0.5, widen(magnitude(angle)))), () => settleCospi(angle));

const sinpif = defineUnary('sinpif', (x) => roundSinpi(x, withinOneTurn(x)));
const cospif = defineUnary('cospif', (x) => roundCospi(withinOneTurn(x)));
const sincospif = defineSineAndCosine('sincospif', (x) => {
  const angle = withinOneTurn(x);
  return [roundSinpi(x, angle), roundCospi(angle)];
});

export const trig: readonly Builtin[] = [sinf, cosf, tanf, sincosf, sinpif, cospif, sincospif];
