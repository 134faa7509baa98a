/**
 * Near-minimax polynomials for functions that Sollya lacks, by Lawson's method: weighted least squares on Chebyshev
 * nodes, repeated with more weight wherever the error is large. MPFR evaluates the function, and the linear algebra
 * is in fixed point.
 */

import { init } from 'gmp-wasm';

type Algebraic = 'neg' | 'sqrt' | 'invSqrt';
type Elementary = 'exp' | 'ln' | 'sin' | 'cos' | 'atan' | 'atanh';
type Special = 'erf' | 'erfc' | 'gamma' | 'lngamma' | 'j0' | 'j1' | 'y0' | 'y1';

/** An MPFR number. gmp-wasm's own declaration of it is circular, and resolves to a type with no members. */
export interface Big extends Record<Algebraic | Elementary | Special, () => Big> {
  add(other: Big | number): Big;
  sub(other: Big | number): Big;
  mul(other: Big | number): Big;
  div(other: Big | number): Big;
  pow(exponent: number): Big;
  lessThan(other: number): boolean;
  isZero(): boolean;
  sign(): number;
  exponent(): number;
  toNumber(): number;
}

export type Precision = 'f32' | 'f64';

const mpfr = (await init()).getContext({ precisionBits: 256 });

export const big = (value: number): Big => mpfr.Float(value) as unknown as Big;
export const PI: Big = big(1).atan().mul(4);

export function nearest(value: Big, precision: Precision): number {
  return precision === 'f32' ? Math.fround(value.toNumber()) : value.toNumber();
}

const FRACTION_BITS = 768n;
const ONE = 1n << FRACTION_BITS;
const SCALE = Number(ONE);

const times = (a: bigint, b: bigint): bigint => (a * b) >> FRACTION_BITS;
const over = (a: bigint, b: bigint): bigint => (a << FRACTION_BITS) / b;
const fromNumber = (value: number): bigint => BigInt(Math.round(value * SCALE));
const toNumber = (value: bigint): number => Number(value) / SCALE;

/** Keeps 106 bits. */
function fromBig(value: Big): bigint {
  const head = value.toNumber();
  return fromNumber(head) + fromNumber(value.sub(head).toNumber());
}

/** What a polynomial should approximate. */
export interface Shape {
  readonly interval: readonly [number, number];
  readonly target: (x: Big) => Big;
  /** What an error in the polynomial is to be compared with. By default its value, for a relative error. */
  readonly unit?: (x: Big, value: Big) => Big;
  /** The constant term, where that is not to be fitted. */
  readonly constant?: Big;
}

export interface Request extends Shape {
  readonly precision: Precision;
  readonly degree: number;
}

export interface Fit {
  /** Lowest power first. */
  readonly coefficients: number[];
  /** The largest error at a node, with the coefficients as rounded. */
  readonly log2Error: number;
}

/** The powers of x that are fitted, and the value that they should add up to, all in units of the error. */
interface Node {
  readonly x: bigint;
  readonly lowestPower: bigint;
  readonly value: bigint;
}

const NODES_PER_TERM = 10;
const ROUNDS = 25;

function sample({ degree, interval: [from, to], target, unit, constant }: Request): Node[] {
  const count = NODES_PER_TERM * (degree + 1);
  return Array.from({ length: count }, (_: unknown, index: number): Node => {
    const share = PI.mul(index + 0.5)
      .div(2 * count)
      .sin()
      .pow(2);
    const x = big(
      share
        .mul(to - from)
        .add(from)
        .toNumber(),
    );
    const value = target(x);
    const size = unit?.(x, value) ?? value;
    return {
      x: fromBig(x),
      lowestPower: fromBig((constant ? x : big(1)).div(size)),
      value: fromBig(value.sub(constant ?? 0).div(size)),
    };
  });
}

/** The normal equations, each row with its right-hand side last. */
function normalEquations(nodes: readonly Node[], weights: readonly number[], terms: number): bigint[][] {
  const moments = new Array<bigint>(2 * terms - 1).fill(0n);
  const sides = new Array<bigint>(terms).fill(0n);
  for (const [index, { x, lowestPower, value }] of nodes.entries()) {
    let power = times(fromNumber(weights[index]), lowestPower);
    for (let k = 0; k < moments.length; k++) {
      moments[k] += times(power, lowestPower);
      if (k < terms) sides[k] += times(power, value);
      power = times(power, x);
    }
  }
  return sides.map((side: bigint, row: number): bigint[] => [...moments.slice(row, row + terms), side]);
}

/** Solves for the lowest power first, so that each coefficient makes up for the rounding of those before it. */
function solve(rows: bigint[][], round: (coefficient: bigint) => bigint): bigint[] {
  const terms = rows.length;
  for (let pivot = terms - 1; pivot > 0; pivot--) {
    for (let row = 0; row < pivot; row++) {
      const factor = over(rows[row][pivot], rows[pivot][pivot]);
      rows[row] = rows[row].map((cell: bigint, column: number): bigint => cell - times(factor, rows[pivot][column]));
    }
  }
  const solution: bigint[] = [];
  for (const row of rows) {
    const known = solution.reduce((sum: bigint, c: bigint, column: number): bigint => sum + times(c, row[column]), 0n);
    solution.push(round(over(row[terms] - known, row[solution.length])));
  }
  return solution;
}

function errors(nodes: readonly Node[], coefficients: readonly bigint[]): number[] {
  return nodes.map(({ x, lowestPower, value }: Node): number => {
    const sum = coefficients.reduceRight((total: bigint, c: bigint): bigint => times(total, x) + c);
    return Math.abs(toNumber(times(sum, lowestPower) - value));
  });
}

export function fitPolynomial(request: Request): Fit {
  const { precision, degree, constant } = request;
  const nodes = sample(request);
  const terms = constant ? degree : degree + 1;
  let weights = nodes.map((): number => 1);
  for (let round = 0; round < ROUNDS; round++) {
    const misses = errors(
      nodes,
      solve(normalEquations(nodes, weights, terms), (c: bigint): bigint => c),
    );
    const raised = weights.map((weight: number, index: number): number => weight * misses[index]);
    const heaviest = Math.max(...raised);
    weights = raised.map((weight: number): number => weight / heaviest + 1e-4);
  }
  const representable = (c: bigint): bigint => fromNumber(nearest(big(toNumber(c)), precision));
  const solution = solve(normalEquations(nodes, weights, terms), representable);
  return {
    coefficients: [...(constant ? [nearest(constant, precision)] : []), ...solution.map(toNumber)],
    log2Error: Math.log2(Math.max(...errors(nodes, solution))),
  };
}
