/** Remainders by a constant and scaling by a constant. Each function has one right result, so the bits stay. */

import {
  choose,
  constant,
  copySign,
  FORMATS,
  mul,
  not,
  type Real,
  rarely,
  realPtx,
  rint,
  trunc,
  type Value,
  withFtzModifier,
} from '../builder/index.ts';
import { magnitudeBelow, timesSignOf } from '../elementary/words.ts';
import { magnitude } from '../float-bits/exact.ts';
import { correctedQuotient, type Division, divideToNearest, LONG_DIVISION } from '../float-bits/remainder.ts';
import { isPowerOfTwo, isWholeWithin, type Rule } from './rule.ts';

type Float = Value<Real>;

/** Far enough from the ends of the range that neither its reciprocal nor 2^50 times it leaves the range of f32. */
const isModerate = (divisor: number): boolean => Math.abs(divisor) >= 2 ** -64 && Math.abs(divisor) <= 2 ** 64;

/** x - round(x / d) d for a positive power of two d, apart from the sign of a zero. Subnormals are kept. */
function byPowerOfTwo(x: Float, d: number, round: (quotient: Float) => Float): Float {
  // x / d could overflow for a small d. The whole part of x is an even multiple of d, and can go first.
  const dividend = d < 1 ? byPowerOfTwo(x, 1, trunc) : x;
  return realPtx('fma.rn', round(d === 1 ? dividend : mul(dividend, 1 / d)), -d, dividend);
}

/** Of a number without a sign by a positive d. */
function divideBy(a: Float, d: number): Division {
  const { precision } = FORMATS[a.kind];
  const divisor = constant(a.kind, d);
  // Between 1u and 7u above 1 / d once it is rounded.
  const reciprocal = (1 / d) * (1 + 2 ** (2 - precision));
  const limit = 2 ** (Math.floor(Math.log2(d)) + precision - 4);
  return choose(
    rarely(not(magnitudeBelow(a, limit))),
    () => LONG_DIVISION[a.kind](a, divisor),
    () => correctedQuotient(a, divisor, (shifter) => realPtx('fma.rz', a, reciprocal, shifter)),
  );
}

const BY_CONSTANT = { position: 1, keeps: 'bits' } as const;

export const exactRules: readonly Rule[] = [
  // fmod(x, d) = x - trunc(x / d) d with the sign of x. For a power of two no step rounds, and infinities give NaN.
  {
    ...BY_CONSTANT,
    functions: ['fmod'],
    name: 'fmod_by_power_of_two',
    becomes: 'a truncation and a subtraction',
    applies: (d) => isModerate(d) && isPowerOfTwo(Math.abs(d)),
    body: (x, d) => copySign(byPowerOfTwo(x, Math.abs(d), trunc), x),
  },
  // remainder(x, d) = x - rint(x / d) d likewise, on |x|, so that a zero takes the sign of x.
  {
    ...BY_CONSTANT,
    functions: ['remainder'],
    name: 'remainder_by_power_of_two',
    becomes: 'a rounding and a subtraction',
    applies: (d) => isModerate(d) && isPowerOfTwo(Math.abs(d)),
    body: (x, d) => timesSignOf(byPowerOfTwo(magnitude(x), Math.abs(d), rint), x),
  },
  // For a quotient below 1 / (16u), a reciprocal that is at most 7u too great gives its whole part or one more, and
  // then the fused remainder is exact. Greater quotients take the built-in library's long division.
  {
    ...BY_CONSTANT,
    functions: ['fmod'],
    name: 'fmod_by_constant',
    becomes: 'a product with the reciprocal and an exact remainder',
    applies: isModerate,
    body: (x, d) => copySign(divideBy(magnitude(x), Math.abs(d))[0], x),
  },
  // The same, and then the nearer of that remainder and its complement.
  {
    ...BY_CONSTANT,
    functions: ['remainder'],
    name: 'remainder_by_constant',
    becomes: 'a product with the reciprocal and an exact remainder',
    applies: isModerate,
    body: (x, d) => divideToNearest(x, constant(x.kind, Math.abs(d)), (a) => divideBy(a, Math.abs(d)))[0],
  },
  // ldexp(x, n) = x 2^n, rounded once, where 2^n is normal. As assembly, it is not fused with the caller's sum.
  {
    ...BY_CONSTANT,
    functions: ['ldexp', 'scalbn'],
    name: 'scaling',
    becomes: 'one product',
    applies: (n, kind) => isWholeWithin(n, 1 - FORMATS[kind].bias, FORMATS[kind].bias),
    body: (x, n) => withFtzModifier(x.kind, (ftz) => realPtx(`mul.rn${ftz}`, x, 2 ** n)),
  },
];
