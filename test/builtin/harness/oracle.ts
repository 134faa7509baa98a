/** What is expected of one library function. */

import { F32, F64, type FloatFormat } from '../../../src/execute/softfloat.ts';
import { type Evaluation, evaluate, mpfr, type Rounded, type Term } from './mpfr.ts';
import type { Draw, Random } from './random.ts';

/** A 64-bit integer is a bigint; everything else is a number. A vector's components follow its length. */
export type Arguments = readonly (number | bigint)[];
export type Region = (random: Random) => Arguments;

/** Ulps are counted from the correctly rounded result. With neither field, any result will do. */
export interface Tolerance {
  readonly ulps?: number;
  readonly absolute?: number;
}

export interface RealExpectation extends Rounded {
  readonly format: FloatFormat;
  readonly tolerance: Tolerance;
  /** Whether a zero may have either sign. */
  readonly unsignedZero?: boolean;
}

export interface IntegerExpectation {
  /** Compared modulo the width of the result. Absent where the result is unspecified. */
  readonly whole: bigint | undefined;
  /** Set where only the sign and the low bits of the magnitude are specified. */
  readonly magnitudeModulo?: bigint;
}

export type Expectation = RealExpectation | IntegerExpectation;

export interface Oracle {
  /** Without `__nv_`. */
  readonly name: string;
  /** The return value first, then what is stored through each pointer. */
  readonly expect: (args: Arguments) => readonly Expectation[];
  /** Where samples are drawn. The first holds the usual arguments. */
  readonly regions: readonly Region[];
  /** The bound, where one figure in ulps holds everywhere. */
  readonly ulps?: number;
  /** What ftz does to f32 subnormals, going in and coming out. By default they may be kept or flushed. */
  readonly ftz?: 'flushes' | 'keeps';
  /** The values that a first parameter, an order or a length, takes beside special and arbitrary reals. */
  readonly counts?: readonly number[];
  /** By how much the number of samples is divided, because the reference is slow. */
  readonly slowness?: number;
}

export interface Precision {
  readonly format: FloatFormat;
  readonly suffix: string;
  /** Chooses between a figure for f32 and one for f64. */
  readonly pick: <T>(single: T, double: T) => T;
}

export const SINGLE: Precision = { format: F32, suffix: 'f', pick: <T>(single: T): T => single };
export const DOUBLE: Precision = { format: F64, suffix: '', pick: <T>(_: T, double: T): T => double };

export function inBothPrecisions(oracles: (precision: Precision) => readonly Oracle[]): Oracle[] {
  return [SINGLE, DOUBLE].flatMap(oracles);
}

export const each =
  (...draws: readonly Draw[]): Region =>
  (random: Random): Arguments =>
    draws.map((draw: Draw): number => draw(random));

/** Regions of a function of one argument. */
export const alone = (...draws: readonly Draw[]): Region[] => draws.map((draw: Draw): Region => each(draw));

export const isSpecial = (x: number): boolean => x === 0 || !Number.isFinite(x);

export type Formula = (...args: number[]) => Term;

/** The MPFR function of this name. */
export const direct =
  (name: Parameters<typeof mpfr>[0]): Formula =>
  (...args: number[]): Term =>
    mpfr(name, ...args);

export interface RealFunction extends Pick<Oracle, 'regions' | 'ftz' | 'counts' | 'slowness'>, Evaluation {
  /** One formula for each result. */
  readonly exact: Formula | readonly Formula[];
  /** In ulps, or as a function of the arguments and the correctly rounded result. */
  readonly bound: number | ((args: number[], value: number) => Tolerance);
  /** Where a result that can be represented must be exact. By default, where every argument is special. */
  readonly isSpecialCase?: (...args: number[]) => boolean;
  readonly unsignedZero?: (...args: number[]) => boolean;
}

/** The oracle of a function whose results are all reals of one format. */
export function realOracle(name: string, format: FloatFormat, fn: RealFunction): Oracle {
  const { bound, regions, ftz, counts, slowness } = fn;
  const expect = (given: Arguments): Expectation[] => {
    const args = given.map(Number);
    const isSpecialCase = fn.isSpecialCase?.(...args) ?? args.slice(counts ? 1 : 0).every(isSpecial);
    return [fn.exact].flat().map((formula: Formula): Expectation => {
      const rounded = evaluate((): Term => formula(...args), format, fn);
      const usual = typeof bound === 'number' ? { ulps: bound } : bound(args, rounded.value);
      const tolerance = isSpecialCase && rounded.residue === 0 ? { ulps: 0 } : usual;
      return { ...rounded, format, tolerance, unsignedZero: fn.unsignedZero?.(...args) };
    });
  };
  return { name, expect, regions, ftz, counts, slowness, ulps: typeof bound === 'number' ? bound : undefined };
}

/** Oracles by the stem of their name. */
export function realOracles(
  { format, suffix }: Precision,
  functions: Readonly<Record<string, RealFunction>>,
): Oracle[] {
  return Object.entries(functions).map(
    ([stem, fn]: [string, RealFunction]): Oracle => realOracle(stem + suffix, format, fn),
  );
}

export const exactly = (term: () => Term, format: FloatFormat, how?: Evaluation): Expectation => ({
  ...evaluate(term, format, how),
  format,
  tolerance: { ulps: 0 },
});

export const integer = (value: bigint | number | boolean | undefined): IntegerExpectation => ({
  whole: value === undefined ? undefined : BigInt(value),
});
