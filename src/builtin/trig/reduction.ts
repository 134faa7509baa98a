/** Writes an angle as n pi/2 + r, with |r| at most a little over pi/4, for every finite angle. */

import {
  add,
  and,
  type Bool,
  choose,
  type F32,
  type F64,
  FORMATS,
  fma,
  funnelLeft,
  helper,
  highWord,
  type I32,
  type I64,
  longFromWords,
  lowWord,
  lt,
  ltUnsigned,
  mul,
  mulHighSigned,
  mulHighUnsigned,
  mulUnfused,
  mulWide,
  neg,
  not,
  or,
  type Real,
  rarely,
  resizeUnsigned,
  select,
  shl,
  shrSigned,
  shrUnsigned,
  sub,
  table,
  toInteger,
  toReal,
  type Value,
} from '../builder/index.ts';
import type { PerPrecision } from '../elementary/define.ts';
import { exponentUnit, magnitudeBelow, magnitudeWord, nearestWhole, timesSignOf } from '../elementary/words.ts';
import { HALF_PI_PARTS, TWO_OVER_PI_WORDS } from './coefficients.ts';

/** From here on, three parts of pi/2 are too few for the numbers that lie closest to its multiples. */
const HUGE: PerPrecision<number> = { f32: 2 ** 17, f64: 2 ** 40 };

// The first word stands for the integer part, where the window of the smallest huge angles begins.
const TWO_OVER_PI = table('two_over_pi', 'i32', [0, ...TWO_OVER_PI_WORDS]);

/**
 * Payne and Hanek's method. With |x| = m 2^e for an integer m, whole turns do not matter, so x / 2pi is m times the
 * fraction of 2^e / 2pi. This gives the first `count` words of that fraction.
 */
function turnsPerUnit(x: Value<Real>, count: number): I32[] {
  const { exponentShift, bias, precision } = FORMATS[x.kind];
  const position = add(shrUnsigned(magnitudeWord(x), exponentShift), 32 - 2 - (bias + precision - 1));
  const words = TWO_OVER_PI.slice(shrUnsigned(position, 5), count + 1);
  return words.slice(1).map((word: I32, index: number): I32 => funnelLeft(words[index], word, position));
}

/** The high word of m. */
function significandWord(x: Value<Real>): I32 {
  return or(and(highWord(x), exponentUnit(x.kind) - 1), exponentUnit(x.kind));
}

/** The number of quarter turns nearest to a fraction of a turn, with the sign of x. */
function nearestQuarter(turns: I64, x: Value<Real>): I32 {
  const quarters = shrUnsigned(add(highWord(turns), 2 ** 29), 30);
  return select(lt(highWord(x), 0), neg(quarters), quarters);
}

/** Gives a remainder of |x| the sign of x, and makes it NaN if x is not finite. */
const signedLike = <K extends Real>(r: Value<K>, x: Value<K>): Value<K> => fma(x, 0, timesSignOf(r, x));

// No f32 is within 2^-31 of a quarter turn, so 64 bits of the product leave over 30 for r.
const reduceHugeSingle = helper({
  name: 'reduce_huge_f32',
  params: ['f32'],
  results: ['f32', 'i32'],
  body: (x: F32): [F32, I32] => {
    const [first, second, third] = turnsPerUnit(x, 3);
    const m = significandWord(x);
    const turns = mulWide(m, second, longFromWords(mul(m, first), mulHighUnsigned(m, third)));
    const r = toReal(mulHighSigned(shl(turns, 2), BigInt(Math.PI * 2 ** 61)), 'f32');
    return [signedLike(mul(r, 2 ** -62), x), nearestQuarter(turns, x)];
  },
});

// No f64 is within 2^-62 of a quarter turn, so 128 bits of the product leave over 60 for r.
const reduceHugeDouble = helper({
  name: 'reduce_huge_f64',
  params: ['f64'],
  results: ['f64', 'i32', 'f64'],
  body: (x: F64): [F64, I32, F64] => {
    const words = turnsPerUnit(x, 6);
    const [first, second, third] = [0, 2, 4].map((at: number): I64 => longFromWords(words[at], words[at + 1]));
    const m = longFromWords(significandWord(x), lowWord(x));
    const spill = mulHighUnsigned(m, third);
    const low = add(mul(m, second), spill);
    const high = add(add(mul(m, first), mulHighUnsigned(m, second)), resizeUnsigned(ltUnsigned(low, spill), 'i64'));

    // Both halves count as signed, so that a small negative remainder does not cancel between them.
    const whole = add(shrSigned(shl(high, 2), 2), shrUnsigned(low, 63));
    const head = toReal(whole, 'f64');
    const tail = fma(toReal(low, 'f64'), 2 ** -64, toReal(sub(whole, toInteger(head, 'i64', 'rz')), 'f64'));
    const [scale, scaleTail] = HALF_PI_PARTS.f64.map((part: number): number => part * 2 ** -62);
    const small = fma(head, scaleTail, mul(tail, scale));
    const r = fma(head, scale, small);
    return [signedLike(r, x), nearestQuarter(high, x), timesSignOf(add(fma(head, scale, neg(r)), small), x)];
  },
});

const isHuge = (x: Value<Real>): Bool => rarely(not(magnitudeBelow(x, HUGE[x.kind])));

/** Only the low two bits of `quarters` are meaningful. */
export type Reduced<K extends Real> = readonly [r: Value<K>, quarters: I32];

/**
 * Reduces x + `offset` pi/2 by Cody and Waite's method, whose first step is exact. The parts of pi/2 are positive so
 * that -0 stays -0. Infinities give NaN. The offset never changes r: 2/pi as rounded has an odd significand, so its
 * product with an x that is not huge is never a tie.
 */
export function reduceAngle<K extends Real>(x: Value<K>, offset = 0): Reduced<K> {
  const { value, bits } = nearestWhole(x, 2 / Math.PI, offset);
  const r = HALF_PI_PARTS[x.kind].reduce((rest: Value<K>, part: number): Value<K> => fma(value, -part, rest), x);
  const huge = (): Reduced<K> => {
    const [rest, quarters] = x.kind === 'f32' ? reduceHugeSingle(x as F32) : reduceHugeDouble(x as F64);
    return [rest as Value<K>, offset ? add(quarters, offset) : quarters];
  };
  return choose<Reduced<K>>(isHuge(x), huge, [r, bits]);
}

type ReducedWithTail = readonly [...Reduced<'f64'>, tail: F64];

/** As `reduceAngle`, with what r leaves out. */
export function reduceAngleWithTail(x: F64): ReducedWithTail {
  const { value, bits } = nearestWhole(x, 2 / Math.PI);
  const [first, second, third] = HALF_PI_PARTS.f64;
  const exact = fma(value, -first, x);
  // With the product rounded first, exact - r has no error.
  const r = sub(exact, mulUnfused(value, second));
  const tail = fma(value, -third, fma(value, -second, sub(exact, r)));
  return choose<ReducedWithTail>(isHuge(x), (): ReducedWithTail => reduceHugeDouble(x), [r, bits, tail]);
}
