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
  geUnsigned,
  highWord,
  type I32,
  le,
  load,
  ltUnsigned,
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
import { refinedRsqrt, refinedSqrt } from './newton.ts';

/** Sums from 2^-SAFE_EXPONENT up to 2^SAFE_EXPONENT have lost nothing to underflow, and suit Newton's method. */
const SAFE_EXPONENT: Readonly<Record<Real, number>> = { f32: 90, f64: 900 };

/** Brings every other sum of finite squares but zero to where its root can be taken. */
const RESCALING: Readonly<Record<Real, number>> = { f32: 2 ** 100, f64: 2 ** 700 };

function isUnsafe<K extends Real>(sum: Value<K>): Bool {
  const { bias, exponentShift } = FORMATS[sum.kind];
  const reach = SAFE_EXPONENT[sum.kind] << exponentShift;
  return rarely(geUnsigned(sub(highWord(sum), (bias << exponentShift) - reach), 2 * reach));
}

/** The factor for the components of an unsafe sum, and the one that undoes it in the result. */
function rescaling<K extends Real>(sum: Value<K>, reciprocal: boolean): [Value<K>, Value<K>] {
  const { bias, exponentShift } = FORMATS[sum.kind];
  const isSmall = ltUnsigned(highWord(sum), bias << exponentShift);
  const factor = (ifSmall: number): Value<K> => select(isSmall, constant(sum.kind, ifSmall), 1 / ifSmall);
  const scale = factor(RESCALING[sum.kind]);
  return [scale, reciprocal ? scale : factor(1 / RESCALING[sum.kind])];
}

/** Leaves the function if the largest magnitude is infinite, even beside a NaN, or if the scaled sum is zero. */
function returnIfAtEnds<K extends Real>(largest: Value<K>, sum: Value<K>, reciprocal: boolean): void {
  returnIf(eq(largest, Infinity), constant(sum.kind, reciprocal ? 0 : Infinity));
  returnIf(eq(sum, 0), constant(sum.kind, reciprocal ? Infinity : 0));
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

function fixedNorm<K extends Real>(components: readonly Value<K>[], reciprocal: boolean): Value<K> {
  const [{ kind }] = components;
  const isCompensated = reciprocal && kind === 'f64';
  // What the root needs: the sum comes last.
  const prepare = (xs: readonly Value<K>[]): Value<K>[] =>
    isCompensated ? [...xs.slice(1), ...partialSums(xs)] : [sumOfSquares(xs)];
  const unscaled = prepare(components);
  const last = unscaled.length - 1;
  const [unscale, ...terms] = choose(isUnsafe(unscaled[last]), (): Value<K>[] => {
    const [scale, inverse] = rescaling(unscaled[last], reciprocal);
    const scaled = prepare(components.map((x: Value<K>): Value<K> => mul(x, scale)));
    const largest = components.map(abs).reduce(max);
    returnIfAtEnds(largest, scaled[last], reciprocal);
    return [inverse, ...scaled];
  }, [constant(kind, 1), ...unscaled]);
  const split = components.length - 1;
  const tail = isCompensated ? summationError(terms.slice(0, split), terms.slice(split)) : undefined;
  return mul(reciprocal ? refinedRsqrt(terms[last], tail) : refinedSqrt(terms[last]), unscale);
}

/**
 * What the partial sums lost when each of `added` was squared and added. The difference of two neighbours is exact
 * unless the earlier is under half the later, so less than one rounding of the whole sum goes unrecovered.
 */
function summationError<K extends Real>(added: readonly Value<K>[], sums: readonly Value<K>[]): Value<K> {
  return added.map((x: Value<K>, index: number): Value<K> => fma(x, x, sub(sums[index], sums[index + 1]))).reduce(add);
}

function vectorNorm<K extends Real>(kind: K, count: I32, vector: Pointer<K>, reciprocal: boolean): Value<K> {
  type Totals = readonly Value<K>[];
  const zero = constant(kind, 0);
  const accumulate = (initial: Totals, step: (totals: Totals, x: Value<K>) => Totals): Totals => {
    type State = readonly [I32, Pointer<K>, ...Totals];
    const [, , ...final] = doWhile<State>([count, vector, ...initial], ([left, at, ...totals]: State): Step<State> => {
      const remaining = sub(left, 1);
      return { next: [remaining, advance(at, 1), ...step(totals, load(at))], again: ne(remaining, 0) };
    });
    return final;
  };

  returnIf(rarely(le(count, 0)), constant(kind, reciprocal ? Infinity : 0));
  const [unscaled] = accumulate([zero], ([total]: Totals, x: Value<K>): Totals => [fma(x, x, total)]);
  const [unscale, sum] = choose(isUnsafe(unscaled), (): Totals => {
    const [scale, inverse] = rescaling(unscaled, reciprocal);
    const [scaledSum, largest] = accumulate([zero, zero], ([total, most]: Totals, x: Value<K>): Totals => {
      const scaled = mul(x, scale);
      return [fma(scaled, scaled, total), max(most, abs(x))];
    });
    returnIfAtEnds(largest, scaledSum, reciprocal);
    return [inverse, scaledSum];
  }, [constant(kind, 1), unscaled]);
  return mul(reciprocal ? refinedRsqrt(sum) : refinedSqrt(sum), unscale);
}

function meaning(squares: string, reciprocal: boolean): string {
  const [formula, ifInfinite] = reciprocal ? [`1 / sqrt(${squares})`, '+0'] : [`sqrt(${squares})`, '+inf'];
  return `${formula}, with no overflow or underflow on the way. An infinity gives ${ifInfinite}, even beside a NaN.`;
}

const BOUNDS = { f32: { direct: 3, reciprocal: 2 }, f64: { direct: 2, reciprocal: 1 } } as const;

function normsOf<K extends Real>(kind: K, reciprocal: boolean): Builtin[] {
  const named = (stem: string): string => `${reciprocal ? 'r' : ''}${stem}${FORMATS[kind].suffix}`;
  const fixed = (stem: string, letters: readonly string[]): Builtin =>
    define<K[], Real>({
      name: named(stem),
      params: letters.map((): K => kind),
      result: kind,
      meaning: meaning(letters.map((letter: string): string => `${letter}^2`).join(' + '), reciprocal),
      bound: BOUNDS[kind][reciprocal ? 'reciprocal' : 'direct'],
      body: (...components: Value<K>[]): Value<K> => fixedNorm(components, reciprocal),
    });
  const vector = define<['i32', `${K}*`], Real>({
    name: named('norm'),
    params: ['i32', `${kind}*`],
    result: kind,
    meaning: `${meaning('p[0]^2 + ... + p[n-1]^2', reciprocal)} For n <= 0 the sum is zero.`,
    bound: '1 + n/2 ulp',
    body: (count: I32, components: Pointer<K>): Value<K> => vectorNorm(kind, count, components, reciprocal),
  });
  return [fixed('hypot', ['x', 'y']), fixed('norm3d', ['x', 'y', 'z']), fixed('norm4d', ['x', 'y', 'z', 'w']), vector];
}

export const norms: readonly Builtin[] = REALS.flatMap((kind: Real): Builtin[] => [
  ...normsOf(kind, false),
  ...normsOf(kind, true),
]);
