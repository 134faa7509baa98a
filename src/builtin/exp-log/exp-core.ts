/** The parts that every exponential is made of. With n the integer nearest x / ln 2, e^x = 2^n e^r and |r| < 0.35. */

import {
  add,
  choose,
  constant,
  ex2Approx,
  type F32,
  fma,
  followingFtz,
  type I32,
  lt,
  min,
  mul,
  not,
  polynomial,
  type Real,
  rarely,
  realPtx,
  type Subnormals,
  select,
  shrSigned,
  sub,
  type Value,
} from '../builder/index.ts';
import type { PerPrecision } from '../elementary/define.ts';
import { addToExponent, magnitudeBelow, nearestWhole, powerOfTwo } from '../elementary/words.ts';
import { EXPM1, LN_2, LOG2_E } from './coefficients.ts';

/** mantissa 2^exponent. Only the low 22 bits of an f32's exponent are meaningful. */
export interface Scaled<K extends Real> {
  readonly mantissa: Value<K>;
  readonly exponent: I32;
}

/** x = n ln 2 + head + tail. */
export interface Reduced<K extends Real> {
  /** Exact. */
  readonly head: Value<K>;
  /** n, as a real and as the bits that `nearestWhole` gives. */
  readonly count: Value<K>;
  readonly exponent: I32;
}

/** Takes a multiple of ln 2, as rounded, from x. `count` times `ln2Shortfall` remains to be added. */
export function reduceByLn2<K extends Real>(x: Value<K>): Reduced<K> {
  const { value, bits } = nearestWhole(x, LOG2_E[x.kind][0]);
  return { head: fma(value, -LN_2[x.kind][0], x), count: value, exponent: bits };
}

export const ln2Shortfall = (kind: Real): number => -LN_2[kind][1];

/** e^(x + tail), for |x| < 2^20 and |tail| < 2^-10, with a mantissa in [0.70, 1.42] that is good to 0.9 ulp. */
export function expScaled<K extends Real>(x: Value<K>, tail?: Value<K>): Scaled<K> {
  const { head, count, exponent } = reduceByLn2(x);
  const shortfall = ln2Shortfall(x.kind);
  const r = tail ? add(head, fma(count, shortfall, tail)) : fma(count, shortfall, head);
  return { mantissa: polynomial(r, [1, 1, ...EXPM1[x.kind]]), exponent };
}

/** Bounds on |x|: below `normal` the result is a normal number, and from `extreme` on it is zero or infinite. */
export interface Range {
  readonly normal: number;
  readonly extreme: number;
}

const EXP_RANGE: PerPrecision<Range> = { f32: { normal: 87, extreme: 105 }, f64: { normal: 708, extreme: 746 } };

/** For a value that may be subnormal or overflow. It scales in two steps, so as to round once. */
export function scaleNearEnds<K extends Real>({ mantissa, exponent }: Scaled<K>): Value<K> {
  const half = shrSigned(exponent, 1);
  return mul(addToExponent(mantissa, half), powerOfTwo(mantissa.kind, sub(exponent, half)));
}

/** Puts together an exponential of x. */
export function assemble<K extends Real>(x: Value<K>, { mantissa, exponent }: Scaled<K>, range: Range): Value<K> {
  const nearEnds = (): Value<K> => {
    const scaled = scaleNearEnds({ mantissa, exponent });
    const limit = select(lt(x, 0), constant(x.kind, 0), add(x, Infinity));
    return select(magnitudeBelow(x, range.extreme), scaled, limit);
  };
  return choose(rarely(not(magnitudeBelow(x, range.normal))), nearEnds, addToExponent(mantissa, exponent));
}

/** e^(x + tail) for any x, to 1 ulp, by a polynomial. `tail` is ignored where x alone settles the result. */
export const expOfSum = <K extends Real>(x: Value<K>, tail?: Value<K>): Value<K> =>
  assemble(x, expScaled(x, tail), EXP_RANGE[x.kind]);

/** b^x = 2^power b^rest. */
export interface Split {
  readonly power: F32;
  readonly rest: F32;
}

/**
 * Splits an argument for `ex2.approx`: `rest` is what rounding the power lost. `log2OfBase` must be rounded down, as
 * the product is, so that the rest is positive where the result overflows, and never takes a result into a binade
 * of finer ulps than its error was made in. An infinite power leaves a NaN there.
 */
export function splitForEx2(x: F32, log2OfBase: number, logOfTwo: readonly number[]): Split {
  const power = realPtx<'f32'>('mul.rm', x, log2OfBase);
  return { power, rest: fma(power, -logOfTwo[1], fma(power, -logOfTwo[0], x)) };
}

export const splitNatural = (x: F32): Split => splitForEx2(x, LOG2_E.f32[0], LN_2.f32);

/** value e^rest for a tiny rest. A NaN rest leaves a zero or an infinity as it is. */
export const nudge = (value: F32, rest: F32): F32 => fma(value, min(rest, 1), value);

export const exp2Single = (x: F32): F32 => followingFtz((subnormals: Subnormals): F32 => ex2Approx(x, subnormals));
