/** Bessel functions. */

import { F64 } from '../../../src/execute/softfloat.ts';
import { add, bessel, div, evaluate, mul, type Term } from '../harness/mpfr.ts';
import {
  type Arguments,
  alone,
  each,
  type Formula,
  type Oracle,
  type Precision,
  type RealFunction,
  type Region,
  realOracles,
  type Tolerance,
} from '../harness/oracle.ts';
import { around, between, type Draw, eitherSign, integers, magnitudes, type Random } from '../harness/random.ts';

/** By the power series, whose terms are all positive. Past 720 both orders overflow. */
function modifiedBessel(order: 0 | 1): Formula {
  return (x: number): Term => {
    if (!(Math.abs(x) < 720)) return (order === 0 ? Math.abs(x) : x) * Infinity;
    const quarterSquare = div(mul(x, x), 4);
    let series: Term = 1;
    for (let k = Math.ceil(0.8 * Math.abs(x)) + 30; k > 0; k--)
      series = add(1, div(mul(series, quarterSquare), k * (k + order)));
    return order === 0 ? series : mul(series, div(x, 2));
  };
}

function ofOrder(kind: 'jn' | 'yn', order: number, x: number): Term {
  if (order < 0) return NaN;
  // MPFR gives +0 at both infinities.
  return kind === 'jn' && x === -Infinity && order % 2 === 1 ? -0 : bessel(kind, order, x);
}

/** The zeros below 8, by bisection. A bound in ulps is hardest to keep beside them. */
function firstZeros(formula: Formula): number[] {
  const isPositive = (x: number): boolean => evaluate((): Term => formula(x), F64).value > 0;
  const zeros: number[] = [];
  for (let start = 0.5; start < 7.5; start++) {
    if (isPositive(start) === isPositive(start + 1)) continue;
    let zero = start;
    for (let step = 0.5; zero + step > zero; step /= 2) if (isPositive(zero + step) === isPositive(start)) zero += step;
    zeros.push(zero);
  }
  return zeros;
}

export function besselFunctions(precision: Precision): Oracle[] {
  const { format, pick } = precision;
  const absolute: Tolerance = { absolute: pick(2.2e-6, 5e-12) };
  const lowOrderBound = (x: number): Tolerance => (Math.abs(x) < 8 ? { ulps: pick(9, 7) } : absolute);
  const lowOrder = (kind: 'jn' | 'yn', order: number): RealFunction => {
    const exact = (x: number): Term => ofOrder(kind, order, x);
    let zeros: number[] | undefined;
    const zero = (random: Random): number => {
      zeros ??= firstZeros(exact);
      return random.pick(zeros);
    };
    const regions = alone(
      between(0, 20),
      between(-8, 8),
      between(0, 8),
      around(zero, format),
      magnitudes(3, 40),
      magnitudes(-30, 0),
    );
    return { exact, bound: ([x]: number[]): Tolerance => lowOrderBound(x), regions, slowness: 2 };
  };
  const relativeToOrder =
    (ratio: Draw): Region =>
    (random: Random): Arguments => {
      const order = random.integer(2, random.pick([12, 128]));
      return [order, order * ratio(random)];
    };
  const anyOrder = {
    counts: [-1, 0, 1, 2, 3, 10, 128],
    slowness: 4,
    regions: [
      each(integers(2, 10), between(0, 30)),
      each(integers(0, 1), between(-20, 20)),
      ...[between(0, 1), between(0.8, 2), magnitudes(0, 10), eitherSign(magnitudes(-14, 1))].map(relativeToOrder),
    ],
  };
  const ynBound = ([order, x]: number[]): Tolerance => {
    if (order <= 1) return lowOrderBound(x);
    return x < order ? { ulps: pick(Math.ceil(2 + 2.5 * order), 2 ** 17) } : absolute;
  };
  const overflow = pick(92, 714);
  const modified = {
    bound: 6,
    slowness: 2,
    regions: alone(
      between(-10, 10),
      eitherSign(magnitudes(-30, 0)),
      between(-30, 30),
      between(-overflow, overflow),
      between(overflow - 5, overflow + 1),
    ),
  };
  return realOracles(precision, {
    j0: lowOrder('jn', 0),
    j1: lowOrder('jn', 1),
    y0: lowOrder('yn', 0),
    y1: lowOrder('yn', 1),
    jn: {
      exact: (order: number, x: number): Term => ofOrder('jn', order, x),
      bound: (): Tolerance => absolute,
      ...anyOrder,
      unsignedZero: (_: number, x: number): boolean => Math.abs(x) === Infinity,
    },
    yn: { exact: (order: number, x: number): Term => ofOrder('yn', order, x), bound: ynBound, ...anyOrder },
    cyl_bessel_i0: { exact: modifiedBessel(0), ...modified },
    cyl_bessel_i1: { exact: modifiedBessel(1), ...modified },
  });
}
