/**
 * sin, cos and sincos. After the reduction, an odd number of quarter turns swaps the sine and the cosine of r, and two
 * of them negate. sincos must keep to the very bits of the other two, since calls are merged into it.
 */

import {
  add,
  and,
  type Bool,
  type Builtin,
  type F32,
  type F64,
  f64,
  fma,
  type I32,
  mul,
  ne,
  polynomial,
  type Real,
  select,
  table,
  type Value,
} from '../builder/index.ts';
import { definePair, defineUnary, type Pair } from '../elementary/define.ts';
import { evenSeries, oddSeriesOfSigned } from '../elementary/series.ts';
import { negateIfBit } from '../elementary/words.ts';
import { COS, SIN } from './coefficients.ts';
import { type Reduced, reduceAngle } from './reduction.ts';

export const isOdd = (quarters: I32): Bool => ne(and(quarters, 1), 0);

function bothSeries<K extends Real>(r: Value<K>): Pair<K> {
  const square = mul(r, r);
  return [oddSeriesOfSigned(r, square, SIN[r.kind]), evenSeries(square, COS[r.kind])];
}

const SERIES = table('sin_cos', 'f64', [...SIN.f64, ...COS.f64]);

/** Loading the coefficients of one series is cheaper, in f64, than evaluating both. */
function oneSeries(r: F64, quarters: I32): F64 {
  const row = and(quarters, 1);
  const square = mul(r, r);
  const lead = select(ne(row, 0), f64(1), r);
  // As in oddSeriesOfSigned.
  return fma(fma(lead, square, 0), polynomial(square, SERIES.row(row, SIN.f64.length)), lead);
}

/** sin(quarters pi/2 + r), for |r| <= pi/4. */
function sinOfReduced<K extends Real>([r, quarters]: Reduced<K>): Value<K> {
  if (r.kind === 'f64') return negateIfBit(oneSeries(r as F64, quarters) as Value<K>, quarters, 1);
  const [sine, cosine] = bothSeries(r);
  return negateIfBit(select(isOdd(quarters), cosine, sine), quarters, 1);
}

/** The sine and the cosine of quarters pi/2 + r, for |r| <= pi/4. */
function sinCosOfReduced<K extends Real>([r, quarters]: Reduced<K>): Pair<K> {
  const [sine, cosine] = bothSeries(r);
  const swap = isOdd(quarters);
  return [
    negateIfBit(select(swap, cosine, sine), quarters, 1),
    negateIfBit(select(swap, sine, cosine), add(quarters, 1), 1),
  ];
}

const sine = <K extends Real>(x: Value<K>): Value<K> => sinOfReduced(reduceAngle(x));
const cosine = <K extends Real>(x: Value<K>): Value<K> => sinOfReduced(reduceAngle(x, 1));

export const sinCos: readonly Builtin[] = [
  ...defineUnary({
    name: 'sin',
    meaning: 'The sine of x radians, for any magnitude. Zeros keep their sign, and infinities give NaN.',
    bound: { f32: 2, f64: 2 },
    f32: sine,
    f64: sine,
  }),
  ...defineUnary({
    name: 'cos',
    meaning: 'The cosine of x radians, for any magnitude. Infinities give NaN.',
    bound: { f32: 2, f64: 2 },
    f32: cosine,
    f64: cosine,
  }),
  ...definePair({
    name: 'sincos',
    meaning: 'Stores sin(x) through the first pointer and cos(x) through the second.',
    bound: { f32: 2, f64: 2 },
    f32: (x: F32): Pair<'f32'> => sinCosOfReduced(reduceAngle(x)),
    f64: (x: F64): Pair<'f64'> => sinCosOfReduced(reduceAngle(x)),
  }),
];
