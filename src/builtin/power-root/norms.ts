/**
 * Euclidean norms and their reciprocals. The squares are summed as they are. Only if that sum is near either end of
 * the range are the components scaled by a power of two and summed again; infinities, NaNs and all zeros go that way
 * too. Each rounding of the sum costs a norm at most 0.35 ulp, and a reciprocal norm 0.5.
 */

import {
  abs,
  add,
  advance,
  type Bool,
  type Builtin,
  choose,
  constant,
  define,
  doWhile,
  eq,
  FORMATS,
  fma,
  highWord,
  type I32,
  le,
  load,
  ltUnsigned,
  max,
  mul,
  ne,
  or,
  type Pointer,
  REALS,
  type Real,
  rarely,
  returnIf,
  type Step,
  select,
  sub,
  type Value,
} from '../builder/index.ts';
import type { PerPrecision } from '../elementary/define.ts';
import { refinedRsqrt, refinedSqrt } from '../elementary/newton.ts';
import { highWordOf, wordOutside } from '../elementary/words.ts';

/** Sums in this range have lost nothing to underflow, even where subnormals are flushed, and suit Newton's method. */
const SAFE_SUMS: PerPrecision<readonly [number, number]> = { f32: [2 ** -90, 2 ** 120], f64: [2 ** -900, 2 ** 1000] };

/** Components times this, or divided by it, make any other sum but zero safe. */
const RESCALING: PerPrecision<number> = { f32: 2 ** 104, f64: 2 ** 700 };

/**
 * A rescaled sum starts from this, which is lost beside any square but zero. If all are zero, the root that comes of
 * it underflows, or its reciprocal overflows, when it is scaled back.
 */
const LEAST_SUM: PerPrecision<number> = { f32: 2 ** -120, f64: 2 ** -1000 };

/** A sum of squares, then the rounding error of that where it is kept. */
type Sum = readonly [sum: Value<Real>, ...error: Value<Real>[]];

/** The numbers whose norm is wanted. */
interface Components {
  /** The sum of their squares. With `scale`, of each times that, from `LEAST_SUM` on. */
  sumOfSquares(scale?: Value<Real>): Sum;
  hasInfinity(): Bool;
}

function norm(components: Components, reciprocal: boolean): Value<Real> {
  type Scaled = readonly [scaleBack: Value<Real>, ...Sum];
  const plain = components.sumOfSquares();
  const [{ kind }] = plain;
  const word = highWord(plain[0]);
  const rescaled = (): Scaled => {
    returnIf(components.hasInfinity(), constant(kind, reciprocal ? 0 : Infinity));
    const isSmall = ltUnsigned(word, highWordOf(kind, 1));
    const factor = (ifSmall: number): Value<Real> => select(isSmall, constant(kind, ifSmall), 1 / ifSmall);
    const scale = factor(RESCALING[kind]);
    return [reciprocal ? scale : factor(1 / RESCALING[kind]), ...components.sumOfSquares(scale)];
  };
  const isUnsafe = rarely(wordOutside(kind, word, ...SAFE_SUMS[kind]));
  const [scaleBack, sum, error] = choose<Scaled>(isUnsafe, rescaled, [constant(kind, 1), ...plain]);
  return mul(reciprocal ? refinedRsqrt(sum, error) : refinedSqrt(sum), scaleBack);
}

/** x0^2, x0^2 + x1^2 and so on, each with `start` if there is one. */
function partialSums([first, ...rest]: readonly Value<Real>[], start?: number): Value<Real>[] {
  const sums = [start ? fma(first, first, start) : mul(first, first)];
  for (const [index, x] of rest.entries()) sums.push(fma(x, x, sums[index]));
  return sums;
}

/** Four squares are added in pairs, which makes a chain of three roundings. */
function roundedSum(terms: readonly Value<Real>[], start?: number): Value<Real> {
  if (terms.length < 4) return partialSums(terms, start)[terms.length - 1];
  return add(roundedSum(terms.slice(0, 2), start), roundedSum(terms.slice(2)));
}

/**
 * With what the partial sums lost as each later square was added. The difference of two neighbours is exact unless
 * the earlier is under half the later, so less than one rounding of the whole sum goes unrecovered.
 */
function sumWithError(terms: readonly Value<Real>[], start?: number): Sum {
  const sums = partialSums(terms, start);
  const errors = terms.slice(1).map((x, index) => fma(x, x, sub(sums[index], sums[index + 1])));
  return [sums[sums.length - 1], errors.reduce(add)];
}

function fixedNorm(values: readonly Value<Real>[], reciprocal: boolean): Value<Real> {
  const [{ kind }] = values;
  const sumOfSquares = (scale?: Value<Real>): Sum => {
    const terms = scale ? values.map((x) => mul(x, scale)) : values;
    const start = scale && LEAST_SUM[kind];
    // The reciprocal norms of f64 are held to 1 ulp, which takes the sum's rounding errors into account.
    return reciprocal && kind === 'f64' ? sumWithError(terms, start) : [roundedSum(terms, start)];
  };
  const hasInfinity = (): Bool => values.map((x) => eq(abs(x), Infinity)).reduce((a, b) => or(a, b));
  return norm({ sumOfSquares, hasInfinity }, reciprocal);
}

/** Folds `step` over a vector that is not empty. */
function fold(
  start: Value<Real>,
  count: I32,
  vector: Pointer<Real>,
  step: (total: Value<Real>, x: Value<Real>) => Value<Real>,
): Value<Real> {
  type State = readonly [total: Value<Real>, left: I32, at: Pointer<Real>];
  const [result] = doWhile<State>([start, count, vector], ([total, left, at]: State): Step<State> => {
    const remaining = sub(left, 1);
    return { next: [step(total, load(at)), remaining, advance(at, 1)], again: ne(remaining, 0) };
  });
  return result;
}

function vectorNorm(kind: Real, count: I32, vector: Pointer<Real>, reciprocal: boolean): Value<Real> {
  const sumOfSquares = (scale?: Value<Real>): Sum => {
    const addSquare = (total: Value<Real>, component: Value<Real>): Value<Real> => {
      const x = scale ? mul(component, scale) : component;
      return fma(x, x, total);
    };
    return [fold(constant(kind, scale ? LEAST_SUM[kind] : 0), count, vector, addSquare)];
  };
  const larger = (most: Value<Real>, x: Value<Real>): Value<Real> => max(most, abs(x));
  const hasInfinity = (): Bool => eq(fold(constant(kind, 0), count, vector, larger), Infinity);
  returnIf(rarely(le(count, 0)), constant(kind, reciprocal ? Infinity : 0));
  return norm({ sumOfSquares, hasInfinity }, reciprocal);
}

function meaning(squares: string, reciprocal: boolean): string {
  const [formula, ifInfinite] = reciprocal ? [`1 / sqrt(${squares})`, '+0'] : [`sqrt(${squares})`, '+inf'];
  return `${formula}, with no overflow or underflow on the way. An infinity gives ${ifInfinite}, even beside a NaN.`;
}

const BOUNDS = { f32: { direct: 3, reciprocal: 2 }, f64: { direct: 2, reciprocal: 1 } } as const;

function normsOf(kind: Real, reciprocal: boolean): Builtin[] {
  const named = (stem: string): string => `${reciprocal ? 'r' : ''}${stem}${FORMATS[kind].suffix}`;
  const fixed = (stem: string, letters: readonly string[]): Builtin => {
    const params = letters.map((): Real => kind);
    return define({
      name: named(stem),
      params,
      result: kind,
      meaning: meaning(letters.map((letter: string): string => `${letter}^2`).join(' + '), reciprocal),
      bound: BOUNDS[kind][reciprocal ? 'reciprocal' : 'direct'],
      body: (...values: Value<Real>[]): Value<Real> => fixedNorm(values, reciprocal),
    });
  };
  const vector = define({
    name: named('norm'),
    params: ['i32', `${kind}*`],
    result: kind,
    meaning: `${meaning('p[0]^2 + ... + p[n-1]^2', reciprocal)} For n <= 0 the sum is zero.`,
    bound: '1 + n/2 ulp',
    body: (count: I32, components: Pointer<Real>): Value<Real> => vectorNorm(kind, count, components, reciprocal),
  });
  return [fixed('hypot', ['x', 'y']), fixed('norm3d', ['x', 'y', 'z']), fixed('norm4d', ['x', 'y', 'z', 'w']), vector];
}

export const norms: readonly Builtin[] = REALS.flatMap((kind: Real): Builtin[] => [
  ...normsOf(kind, false),
  ...normsOf(kind, true),
]);
