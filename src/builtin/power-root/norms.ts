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
  helper,
  highWord,
  type I32,
  le,
  load,
  lt,
  max,
  mul,
  ne,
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

function isUnsafe(sum: Value<Real>): Bool {
  return rarely(wordOutside(sum.kind, highWord(sum), ...SAFE_SUMS[sum.kind]));
}

/** A sum of squares, and the code for its root or reciprocal root. */
interface Summed<K extends Real> {
  readonly sum: Value<K>;
  readonly root: () => Value<K>;
}

function withRoot<K extends Real>(sum: Value<K>, reciprocal: boolean): Summed<K> {
  return { sum, root: (): Value<K> => (reciprocal ? refinedRsqrt(sum) : refinedSqrt(sum)) };
}

/** The result where the sum was unsafe, given the largest magnitude. `again` sums the components times a scale. */
function rescaled<K extends Real>(
  largest: Value<K>,
  reciprocal: boolean,
  again: (scale: Value<K>) => Summed<K>,
): Value<K> {
  const { kind } = largest;
  const [ofZeros, ofInfinity] = reciprocal ? [Infinity, 0] : [0, Infinity];
  const isSmall = lt(highWord(largest), highWordOf(kind, 1));
  const factor = (ifSmall: number): Value<K> => select(isSmall, constant(kind, ifSmall), 1 / ifSmall);
  const finite = (): Value<K> => {
    const scale = factor(RESCALING[kind]);
    const { sum, root } = again(scale);
    return select(eq(sum, 0), ofZeros, mul(root(), reciprocal ? scale : factor(1 / RESCALING[kind])));
  };
  return choose(ne(largest, Infinity), finite, constant(kind, ofInfinity));
}

/** x0^2, x0^2 + x1^2 and so on. */
function partialSums<K extends Real>([first, ...rest]: readonly Value<K>[]): Value<K>[] {
  const sums = [mul(first, first)];
  for (const [index, x] of rest.entries()) sums.push(fma(x, x, sums[index]));
  return sums;
}

/** Four squares are added in pairs, which makes a chain of three roundings. */
function sumOfSquares<K extends Real>(components: readonly Value<K>[]): Value<K> {
  if (components.length < 4) return partialSums(components)[components.length - 1];
  return add(sumOfSquares(components.slice(0, 2)), sumOfSquares(components.slice(2)));
}

/**
 * What the partial sums lost when each of `added` was squared and added. The difference of two neighbours is exact
 * unless the earlier is under half the later, so less than one rounding of the whole sum goes unrecovered.
 */
function summationError<K extends Real>(added: readonly Value<K>[], sums: readonly Value<K>[]): Value<K> {
  return added.map((x: Value<K>, index: number): Value<K> => fma(x, x, sub(sums[index], sums[index + 1]))).reduce(add);
}

/** The reciprocal norms of f64 are held to 1 ulp, which takes the sum's rounding errors into account. */
function sumComponents<K extends Real>(components: readonly Value<K>[], reciprocal: boolean): Summed<K> {
  if (!reciprocal || components[0].kind === 'f32') return withRoot(sumOfSquares(components), reciprocal);
  const sums = partialSums(components);
  const sum = sums[sums.length - 1];
  return { sum, root: (): Value<K> => refinedRsqrt(sum, summationError(components.slice(1), sums)) };
}

type Components = Value<Real>[];

function fixedNorm(name: string, params: Real[], reciprocal: boolean): (...components: Components) => Value<Real> {
  const [kind] = params;
  const atEnds = helper<Real[], [Real]>({
    name: `${name}_rescaled`,
    params,
    results: [kind],
    body: (...components: Components): [Value<Real>] => {
      const again = (scale: Value<Real>): Summed<Real> =>
        sumComponents(
          components.map((x: Value<Real>): Value<Real> => mul(x, scale)),
          reciprocal,
        );
      return [rescaled(components.map(abs).reduce(max), reciprocal, again)];
    },
  });
  return (...components: Components): Value<Real> => {
    const { sum, root } = sumComponents(components, reciprocal);
    return choose(isUnsafe(sum), (): Value<Real> => atEnds(...components)[0], root);
  };
}

/** Folds `step` over a vector that is not empty, starting from zero. */
function fold(
  kind: Real,
  count: I32,
  vector: Pointer<Real>,
  step: (total: Value<Real>, x: Value<Real>) => Value<Real>,
): Value<Real> {
  type State = readonly [total: Value<Real>, left: I32, at: Pointer<Real>];
  const [result] = doWhile<State>([constant(kind, 0), count, vector], ([total, left, at]: State): Step<State> => {
    const remaining = sub(left, 1);
    return { next: [step(total, load(at)), remaining, advance(at, 1)], again: ne(remaining, 0) };
  });
  return result;
}

/** The rare passes stay inline, so that the caller's pointer does not escape. */
function vectorNorm(kind: Real, count: I32, vector: Pointer<Real>, reciprocal: boolean): Value<Real> {
  const summed = (scale?: Value<Real>): Summed<Real> => {
    const addSquare = (total: Value<Real>, component: Value<Real>): Value<Real> => {
      const x = scale ? mul(component, scale) : component;
      return fma(x, x, total);
    };
    return withRoot(fold(kind, count, vector, addSquare), reciprocal);
  };
  const larger = (most: Value<Real>, x: Value<Real>): Value<Real> => max(most, abs(x));
  returnIf(rarely(le(count, 0)), constant(kind, reciprocal ? Infinity : 0));
  const { sum, root } = summed();
  return choose(
    isUnsafe(sum),
    (): Value<Real> => rescaled(fold(kind, count, vector, larger), reciprocal, summed),
    root,
  );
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
      body: fixedNorm(named(stem), params, reciprocal),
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
