/**
 * sinpi, cospi and sincospi, whose reduction is exact. Their zeros are those of IEEE 754: sinpi's have the sign of x,
 * and cospi's are positive. Infinities give NaN. sincospi must keep to the very bits of the other two.
 */

import {
  abs,
  add,
  and,
  type Builtin,
  choose,
  copySign,
  eq,
  type F32,
  type F64,
  f64,
  fma,
  gt,
  type I32,
  min,
  mul,
  ne,
  not,
  polynomial,
  type Real,
  rarely,
  rint,
  select,
  sub,
  table,
  type Value,
} from '../builder/index.ts';
import { definePair, defineUnary, type Pair } from '../elementary/define.ts';
import { evenSeries } from '../elementary/series.ts';
import { magnitudeBelow, nearestWhole, negateIfBit, timesSignOf } from '../elementary/words.ts';
import { COS_PI, SIN_PI } from './coefficients.ts';
import type { Reduced } from './reduction.ts';
import { isOdd } from './sin-cos.ts';

/** x less the nearest even integer: in [-1, 1], or NaN. */
const modulo2 = <K extends Real>(x: Value<K>): Value<K> => fma(rint(mul(x, 0.5)), -2, x);

/** The two results, each built only when it is asked for. */
interface Waves<K extends Real> {
  sine(): Value<K>;
  cosine(): Value<K>;
}

/** In f32, the distances to the nearest zeros of the sine and of the cosine add up to 1/2, and the less is the argument. */
function singleWaves(x: F32): Waves<'f32'> {
  const phase = modulo2(x);
  const size = abs(phase);
  const pastCosineZero = sub(0.5, size);
  const [toSineZero, toCosineZero] = [min(size, sub(1, size)), abs(pastCosineZero)];
  const r = min(toSineZero, toCosineZero);
  const square = mul(r, r);
  const small = fma(r, Math.PI, mul(mul(r, square), polynomial(square, SIN_PI.f32)));
  const large = evenSeries(square, COS_PI.f32);
  const swap = gt(toSineZero, toCosineZero);
  return {
    sine: (): F32 => copySign(select(swap, large, small), select(eq(toSineZero, 0), x, phase)),
    cosine: (): F32 => copySign(select(swap, small, large), pastCosineZero),
  };
}

/** |x| = quarters / 2 + r. */
function reduceDouble(x: F64): Reduced<'f64'> {
  const size = abs(x);
  const modest = choose(rarely(not(magnitudeBelow(x, 2 ** 49))), (): F64 => modulo2(size), size);
  const { value, bits } = nearestWhole(modest, 2);
  return [fma(value, -0.5, modest), bits];
}

const SINE_ROW = [Math.PI, ...SIN_PI.f64];
// The rows are padded to a multiple of the widest load.
const SERIES = table('sin_cos_pi', 'f64', [...SINE_ROW, 0, 1, ...COS_PI.f64, 0]);

/** Negates as the quadrant asks, and makes either zero positive. */
const signedProduct = (lead: F64, factor: F64, quarters: I32): F64 => fma(negateIfBit(lead, quarters, 1), factor, 0);

function oneDoubleWave([r, quarters]: Reduced<'f64'>): F64 {
  const row = and(quarters, 1);
  const coefficients = SERIES.row(row, SINE_ROW.length + 1).slice(0, -1);
  return signedProduct(select(ne(row, 0), f64(1), r), polynomial(mul(r, r), coefficients), quarters);
}

function bothDoubleWaves(x: F64): Pair<'f64'> {
  const [r, quarters] = reduceDouble(x);
  const square = mul(r, r);
  const [small, large] = [mul(r, polynomial(square, SINE_ROW)), evenSeries(square, COS_PI.f64)];
  const swap = isOdd(quarters);
  const signed = (size: F64, turns: I32): F64 => add(negateIfBit(size, turns, 1), 0);
  return [
    timesSignOf(signed(select(swap, large, small), quarters), x),
    signed(select(swap, small, large), add(quarters, 1)),
  ];
}

/** sin(pi x), for any x. */
function sinPi<K extends Real>(x: Value<K>): Value<K> {
  const result =
    x.kind === 'f32' ? singleWaves(x as F32).sine() : timesSignOf(oneDoubleWave(reduceDouble(x as F64)), x);
  return result as Value<K>;
}

export const halfTurns: readonly Builtin[] = [
  ...defineUnary({
    name: 'sinpi',
    meaning: 'sin(pi x). An integer gives a zero of its own sign, and infinities give NaN.',
    bound: { f32: 1, f64: 2 },
    f32: sinPi,
    f64: sinPi,
  }),
  ...defineUnary({
    name: 'cospi',
    meaning: 'cos(pi x). An integer and a half gives +0, and infinities give NaN.',
    bound: { f32: 1, f64: 2 },
    f32: (x: F32): F32 => singleWaves(x).cosine(),
    f64: (x: F64): F64 => {
      // The quarter turn is added after rounding, so that a tie goes the same way as in sincospi.
      const [r, quarters] = reduceDouble(x);
      return oneDoubleWave([r, add(quarters, 1)]);
    },
  }),
  ...definePair({
    name: 'sincospi',
    meaning: 'Stores sinpi(x) through the first pointer and cospi(x) through the second.',
    bound: { f32: 1, f64: 2 },
    f32: (x: F32): Pair<'f32'> => {
      const { sine, cosine } = singleWaves(x);
      return [sine(), cosine()];
    },
    f64: bothDoubleWaves,
  }),
];
