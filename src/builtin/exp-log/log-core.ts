/**
 * The parts that every logarithm is made of. With x = 2^e (1 + f) and 1 + f near 1, ln x = e ln 2 + ln(1 + f). In f32
 * the last is a polynomial in f. In f64, and wherever more precision is needed, it is 2 atanh(f / (2 + f)), whose
 * series is so much shorter that it pays for the division.
 */

import {
  add,
  and,
  choose,
  eq,
  type F32,
  type F64,
  FORMATS,
  f64,
  fma,
  gt,
  highWord,
  type I32,
  i32,
  ifFtz,
  lg2Approx,
  lt,
  mul,
  mulUnfused,
  not,
  polynomial,
  type Real,
  rarely,
  returnIf,
  scope,
  select,
  shrSigned,
  sub,
  toReal,
  type Value,
  withHighWord,
} from '../builder/index.ts';
import { roughReciprocal } from '../elementary/newton.ts';
import { negated } from '../elementary/series.ts';
import { exponentUnit, highWordOf, notPositiveNormal } from '../elementary/words.ts';
import { LN_2, LOG_F32, LOG_F64 } from './coefficients.ts';

/** 2^exponent (1 + fraction), both exact, with 1 + fraction between sqrt(1/2) and sqrt(2). */
export interface Factored<K extends Real> {
  readonly exponent: Value<K>;
  readonly fraction: Value<K>;
}

/** `origin` is the high word of sqrt(1/2), times whatever x has been scaled by. */
function factorFrom<K extends Real>(x: Value<K>, origin: I32 | number): Factored<K> {
  const distance = sub(highWord(x), origin);
  const mantissa = withHighWord(x, add(and(distance, exponentUnit(x.kind) - 1), originOf(x.kind)));
  return { exponent: toReal(shrSigned(distance, FORMATS[x.kind].exponentShift), x.kind), fraction: sub(mantissa, 1) };
}

const originOf = (kind: Real, scale = 1): number => highWordOf(kind, Math.SQRT1_2 * scale);

/** Makes any subnormal number normal. */
const lift = (kind: Real): number => 2 ** FORMATS[kind].precision;

type Normalised<K extends Real> = readonly [x: Value<K>, origin: I32];

const asItIs = <K extends Real>(x: Value<K>): Normalised<K> => [x, i32(originOf(x.kind))];
const lifted = <K extends Real>(x: Value<K>): Normalised<K> => [
  mul(x, lift(x.kind)),
  i32(originOf(x.kind, lift(x.kind))),
];

function normalised<K extends Real>(x: Value<K>): Normalised<K> {
  const tiny = lt(highWord(x), exponentUnit(x.kind));
  if (x.kind === 'f64') return choose(rarely(tiny), (): Normalised<K> => lifted(x), asItIs(x));
  const [large, small] = [asItIs(x), lifted(x)];
  return [select(tiny, small[0], large[0]), select(tiny, small[1], large[1])];
}

/** For a positive normal x. */
export const factorNormal = <K extends Real>(x: Value<K>): Factored<K> => factorFrom(...asItIs(x));

/** For a positive finite x. */
export const factorPositive = <K extends Real>(x: Value<K>): Factored<K> => factorFrom(...normalised(x));

/** The logarithm of zero, infinity, a negative number or a NaN. */
export const logOfSpecial = (x: F64): F64 => select(gt(x, 0), x, select(eq(x, 0), f64(-Infinity), Number.NaN));

/**
 * A logarithm of any f32. The hardware's own has the right special values; a multiple too small to matter otherwise
 * carries them into the exponent, and from there into the result.
 */
export function singleLogarithm(x: F32, ofFactors: (factors: Factored<'f32'>) => F32): F32 {
  const [normal, origin] = ifFtz(
    (): Normalised<'f32'> => asItIs(x),
    (): Normalised<'f32'> => normalised(x),
  );
  const { exponent, fraction } = factorFrom(normal, origin);
  return ofFactors({ exponent: fma(lg2Approx(normal), FORMATS.f32.leastNormal, exponent), fraction });
}

/** A logarithm of any f64. */
export function doubleLogarithm(x: F64, ofFactors: (factors: Factored<'f64'>) => F64): F64 {
  return scope((): F64 => {
    const unusual = (): Normalised<'f64'> => {
      returnIf(not(and(gt(x, 0), lt(x, 1))), (): F64 => logOfSpecial(x));
      return lifted(x);
    };
    return ofFactors(factorFrom(...choose(rarely(notPositiveNormal(x)), unusual, asItIs(x))));
  });
}

/** ln(1 + f) = f + f^2 P(f). */
export const singleLog1p = (f: F32, coefficients: readonly number[]): F32 =>
  fma(mul(f, f), polynomial(f, coefficients), f);

/**
 * Two factors whose product is ln(1 + f) - f. With z = f / (2 + f), 2z = f - z f, so they are -z and f - z^2 P(z^2),
 * and the quotient's error reaches only this correction.
 */
export function log1pCorrection(f: F64, coefficients: readonly number[]): readonly [F64, F64] {
  const minusZ = mul(f, roughReciprocal(sub(-2, f)));
  const square = mul(minusZ, minusZ);
  return [minusZ, fma(square, polynomial(square, negated(coefficients)), f)];
}

/** ln x to 1.4 ulp. */
export function naturalLog<K extends Real>({ exponent, fraction }: Factored<K>): Value<K> {
  const ofMantissa =
    fraction.kind === 'f32'
      ? singleLog1p(fraction as F32, LOG_F32)
      : fma(...log1pCorrection(fraction as F64, LOG_F64), fraction as F64);
  return fma(exponent, LN_2[exponent.kind][0], ofMantissa as Value<K>);
}

/** A value to about twice the precision: the tail is within a few ulps of the head. */
export type Extended<K extends Real> = readonly [head: Value<K>, tail: Value<K>];

/** q = 2f / (2 + f), for which ln(1 + f) = q + q^3 / 12 + ... */
export function atanhArgument<K extends Real>(f: Value<K>): Extended<K> {
  const reciprocal = roughReciprocal(fma(f, 0.5, 1));
  const q = mulUnfused(f, reciprocal);
  return [q, mul(fma(q, mul(f, -0.5), sub(f, q)), reciprocal)];
}
