/**
 * Polynomials and tables of polynomials for the correctly rounded functions, by interpolation at Chebyshev nodes in
 * MPFR. That comes within a bit or so of minimax, and is quick enough for hundreds of pieces.
 */

import type { Entry } from './group.ts';
import { type Big, big } from './lawson.ts';

export interface Curve {
  readonly target: (x: Big) => Big;
  readonly interval: readonly [number, number];
  readonly degree: number;
  /** The first terms of the Taylor series at 0, where those are to be kept. */
  readonly leading?: readonly Big[];
}

export const range = (count: number): number[] => [...Array(count).keys()];

const evaluate = (coefficients: readonly Big[], x: Big): Big =>
  coefficients.reduceRight((sum, coefficient) => sum.mul(x).add(coefficient), big(0));

/** Runs from the end of the interval to its start as `angle` goes from 0 to pi. */
const pointAt = ([low, high]: Curve['interval'], angle: number): Big =>
  big(Math.cos(angle))
    .mul((high - low) / 2)
    .add((high + low) / 2);

/** The coefficients in powers of x, by Newton's divided differences. */
function interpolate({ target, interval, degree, leading = [] }: Curve): Big[] {
  const count = degree + 1 - leading.length;
  const nodes = range(count).map((index) => pointAt(interval, (Math.PI * (index + 0.5)) / count));
  const differences = nodes.map((x) => leading.reduce((rest, term) => rest.sub(term).div(x), target(x)));
  for (let order = 1; order < count; order++) {
    for (let index = count - 1; index >= order; index--) {
      differences[index] = differences[index].sub(differences[index - 1]).div(nodes[index].sub(nodes[index - order]));
    }
  }
  let powers: Big[] = [];
  for (let index = count - 1; index >= 0; index--) {
    const earlier = powers;
    powers = [differences[index], ...earlier].map((term, power) =>
      power < earlier.length ? term.sub(earlier[power].mul(nodes[index])) : term,
    );
  }
  return [...leading, ...powers];
}

/** The worst relative error between the nodes and just inside the ends, where the error of interpolation peaks. */
function errorOf({ target, interval, degree }: Curve, coefficients: readonly Big[]): number {
  const angles = [0.03, ...range(degree).map((index) => (Math.PI * (index + 1)) / (degree + 1)), Math.PI - 0.03];
  const errorAt = (x: Big): number => Math.abs(evaluate(coefficients, x).div(target(x)).sub(1).toNumber());
  return Math.max(...angles.map((angle) => errorAt(pointAt(interval, angle))));
}

const withError = (comment: string, error: number): string =>
  `${comment} Relative error 2^${Math.log2(error).toFixed(1)}.`;

/** The nearest double, and the nearest to what that leaves. */
export function pairOf(value: Big): [number, number] {
  const high = value.toNumber();
  return [high, value.sub(high).toNumber()];
}

function inDoubles(curve: Curve): { coefficients: number[]; error: number } {
  const coefficients = interpolate(curve).map((coefficient) => coefficient.toNumber());
  return { coefficients, error: errorOf(curve, coefficients.map(big)) };
}

export function polynomialEntry(name: string, comment: string, curve: Curve): Entry {
  const { coefficients, error } = inDoubles(curve);
  return { name, comment: withError(comment, error), value: coefficients };
}

/** Each coefficient is a pair of doubles. */
export function pairPolynomialEntry(name: string, comment: string, curve: Curve): Entry {
  const pairs = interpolate(curve).map(pairOf);
  const rounded = pairs.map(([high, low]) => big(high).add(low));
  return { name, comment: withError(comment, errorOf(curve, rounded)), value: pairs };
}

/** The first `count` coefficients of a power series, each a pair of doubles. */
export function seriesEntry(name: string, comment: string, count: number, term: (n: number) => Big): Entry {
  return { name, comment, value: range(count).map((n) => pairOf(term(n))) };
}

export const factorial = (n: number): Big => range(n).reduce((product, index) => product.mul(index + 1), big(1));

function piecesEntry(name: string, comment: string, layout: Record<string, number>, curves: readonly Curve[]): Entry {
  const fits = curves.map(inDoubles);
  return {
    name,
    comment: withError(comment, Math.max(...fits.map(({ error }) => error))),
    value: { ...layout, rows: fits.map(({ coefficients }) => coefficients) },
  };
}

export interface EvenPieces extends Omit<Curve, 'interval'> {
  /** A power of two. */
  readonly step: number;
  readonly end: number;
}

/** One polynomial around each multiple of `step` from 0 to `end`. The first keeps the `leading` terms. */
export function evenPiecesEntry(name: string, comment: string, pieces: EvenPieces): Entry {
  const { target, degree, leading, step, end } = pieces;
  const curves = range(end / step + 1).map(
    (index): Curve => ({
      target,
      degree,
      interval: [Math.max(0, (index - 0.5) * step), (index + 0.5) * step],
      leading: index === 0 ? leading : undefined,
    }),
  );
  return piecesEntry(name, `${comment} On [0, ${end}].`, { step }, curves);
}

export interface BinadePieces {
  /** The function on the piece that begins at `low`. */
  readonly targetFrom: (low: number) => Curve['target'];
  readonly degree: number;
  /** These three are powers of two. */
  readonly start: number;
  readonly end: number;
  readonly perBinade: number;
}

/** `perBinade` polynomials on equal parts of each binade from `start` to `end`. */
export function binadePiecesEntry(name: string, comment: string, pieces: BinadePieces): Entry {
  const { targetFrom, degree, start, end, perBinade } = pieces;
  const edge = (index: number): number =>
    start * 2 ** Math.floor(index / perBinade) * (1 + (index % perBinade) / perBinade);
  const curves = range(Math.round(Math.log2(end / start)) * perBinade).map(
    (index): Curve => ({ target: targetFrom(edge(index)), degree, interval: [edge(index), edge(index + 1)] }),
  );
  return piecesEntry(name, `${comment} On [${start}, ${end}).`, { start, perBinade }, curves);
}
