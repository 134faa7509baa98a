/** The special values of x^c for a constant c that is no integer, where only a positive x has an ordinary power. */

import {
  abs,
  add,
  and,
  choose,
  constant,
  eq,
  FORMATS,
  gt,
  highWord,
  type I32,
  isNan,
  lt,
  mul,
  not,
  type Real,
  rarely,
  returnIf,
  scope,
  select,
  sub,
  type Value,
} from '../builder/index.ts';
import { exponentUnit, notPositiveNormal } from '../elementary/words.ts';

type Float = Value<Real>;

/** x with -0 made +0 and -inf made +inf, which is all that a square root treats otherwise than `pow`. */
export const radicand = (x: Float): Float => select(eq(x, -Infinity), Infinity, add(x, 0));

/** x^c for a negative x, an infinity, a NaN, or an x that counts as zero. */
function atLimits(x: Float, c: number): Float {
  const size = abs(x);
  const isSmall = lt(size, 1);
  const limit = c > 0 ? select(isSmall, 0, size) : select(isSmall, Infinity, select(isNan(x), x, constant(x.kind, 0)));
  return select(and(lt(x, 0), gt(x, -Infinity)), Number.NaN, limit);
}

/** From this exponent on, the power of a subnormal is that of zero. */
const STEEP = 1.25;
const LIFT = 64;

/**
 * x^c, given the way to compute it for a positive finite x. `ordinary` takes a normal number with the significand of
 * x, and the high word that x would have if its exponent field could be negative.
 */
export function ofPositiveBase(x: Float, c: number, ordinary: (normal: Float, word: I32) => Float): Float {
  return scope((): Float => {
    const isUnusual = rarely(notPositiveNormal(x));
    if (Math.abs(c) >= STEEP) {
      returnIf(isUnusual, () => atLimits(x, c));
      return ordinary(x, highWord(x));
    }
    const lifted = (): readonly [Float, I32] => {
      returnIf(not(and(gt(x, 0), lt(x, FORMATS[x.kind].leastNormal))), () => atLimits(x, c));
      const normal = mul(x, 2 ** LIFT);
      return [normal, sub(highWord(normal), LIFT * exponentUnit(x.kind))];
    };
    return ordinary(...choose(isUnusual, lifted, [x, highWord(x)]));
  });
}
