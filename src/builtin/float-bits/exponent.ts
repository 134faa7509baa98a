/** Taking a real apart into significand and exponent, and scaling by powers of two. */

import {
  abs,
  add,
  and,
  type Bool,
  type Builtin,
  choose,
  clamp,
  eq,
  FORMATS,
  fromHighWord,
  geUnsigned,
  gt,
  highWord,
  type I32,
  i32,
  lt,
  mul,
  mulUnfused,
  ne,
  or,
  type Pointer,
  type Real,
  rarely,
  realPtx,
  select,
  shl,
  shrUnsigned,
  store,
  sub,
  toReal,
  withFtzModifier,
  withHighWord,
} from '../builder/index.ts';
import { exact, type Float, SIGN_BIT, unary } from './exact.ts';

/** 2^n, for an n that gives a normal number. */
export function powerOfTwo(kind: Real, n: I32): Float {
  const { bias, exponentShift } = FORMATS[kind];
  return fromHighWord(kind, shl(add(n, bias), exponentShift));
}

function exponentField(x: Float): I32 {
  const { bias, exponentShift } = FORMATS[x.kind];
  return and(shrUnsigned(highWord(x), exponentShift), 2 * bias + 1);
}

interface Normalized {
  /** x, scaled into the normal range if it was below. */
  readonly scaled: Float;
  /** floor(log2 |x|). */
  readonly exponent: I32;
  /** Zero, infinite or NaN, for which `exponent` means nothing. */
  readonly special: Bool;
}

export function normalize(x: Float): Normalized {
  const { bias, precision } = FORMATS[x.kind];
  const tiny = eq(exponentField(x), 0);
  const scaled = select(tiny, mulUnfused(x, 2 ** precision), x);
  const field = exponentField(scaled);
  const exponent = sub(field, select(tiny, i32(bias + precision), bias));
  return { scaled, exponent, special: geUnsigned(sub(field, 1), 2 * bias) };
}

/** A normal number with its exponent replaced. */
export function withExponent(x: Float, exponent: number): Float {
  const { bias, exponentShift } = FORMATS[x.kind];
  const kept = and(highWord(x), SIGN_BIT + 2 ** exponentShift - 1);
  return withHighWord(x, or(kept, (bias + exponent) << exponentShift));
}

function frexp(x: Float, exponentOut: Pointer<'i32'>): Float {
  const { scaled, exponent, special } = normalize(x);
  store(exponentOut, select(special, 0, add(exponent, 1)));
  return select(special, x, withExponent(scaled, -1));
}

/** |x|, scaled into the normal range if it was below, and floor(log2 |x|) unless it is zero, infinite or NaN. */
function binade(x: Float): readonly [size: Float, exponent: I32] {
  const { bias, precision, leastNormal, exponentShift } = FORMATS[x.kind];
  const unscaled = abs(x);
  const tiny = lt(unscaled, leastNormal);
  const size = select(tiny, mulUnfused(unscaled, 2 ** precision), unscaled);
  return [size, add(shrUnsigned(highWord(size), exponentShift), select(tiny, i32(-bias - precision), -bias))];
}

function ilogb(x: Float): I32 {
  const [size, exponent] = binade(x);
  return select(gt(size, 0), select(eq(size, Infinity), i32(SIGN_BIT - 1), exponent), SIGN_BIT);
}

function logb(x: Float): Float {
  const [size, exponent] = binade(x);
  return select(eq(size, 0), -Infinity, select(lt(size, Infinity), toReal(exponent, x.kind), size));
}

/**
 * Three normal powers of two reach from any number to overflow or to zero. The one furthest from 1 is applied last, so
 * that an earlier product is inexact only when the result is zero anyway: there is no double rounding.
 */
function ldexp(x: Float, n: I32): Float {
  const { bias } = FORMATS[x.kind];
  const inRange = (count: I32): I32 => clamp(count, 1 - bias, bias);
  const last = inRange(n);
  const prescale = (): Float => {
    const rest = sub(n, last);
    const second = inRange(rest);
    return mul(mul(x, powerOfTwo(x.kind, inRange(sub(rest, second)))), powerOfTwo(x.kind, second));
  };
  const factors = [choose(rarely(ne(n, last)), prescale, x), powerOfTwo(x.kind, last)];
  // A plain product could be fused with the caller's addition, and would then neither overflow nor underflow.
  return withFtzModifier(x.kind, (ftz: string): Float => realPtx(`mul.rn${ftz}`, ...factors));
}

export function exponentFunctions(kind: Real): Builtin[] {
  const scaling = '(x, n): x * 2^n, rounded once.';
  return [
    exact(
      'frexp',
      [kind, 'i32*'],
      kind,
      '(x, e): returns m and stores e, where x = m * 2^e and 0.5 <= |m| < 1. Zeros, infinities and NaNs come back unchanged, with e = 0.',
      frexp,
    ),
    exact('ilogb', [kind], 'i32', 'floor(log2 |x|). Zeros and NaNs give -2^31, infinities 2^31 - 1.', ilogb),
    unary('logb', kind, 'floor(log2 |x|) as a real. Zeros give -inf, infinities +inf.', logb),
    exact('ldexp', [kind, 'i32'], kind, scaling, ldexp),
    exact('scalbn', [kind, 'i32'], kind, scaling, ldexp),
  ];
}
