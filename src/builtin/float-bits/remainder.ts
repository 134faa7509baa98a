/**
 * Exact remainders. With a quotient that is right or one too great, a fused multiply-add gives the remainder without
 * rounding. One such step serves the usual arguments; a shared helper repeats it as a long division for the rest.
 * The arithmetic here never flushes: a remainder that is subnormal on the way decides the result.
 */

import {
  add,
  and,
  type Builtin,
  choose,
  constant,
  copySign,
  doWhile,
  eq,
  type F64,
  FORMATS,
  fma,
  geUnsigned,
  gt,
  gtUnsigned,
  helper,
  highWord,
  type I32,
  i32,
  isNan,
  lowWord,
  lt,
  ltUnsigned,
  min,
  mul,
  mulUnfused,
  neg,
  or,
  type Pointer,
  type Real,
  rarely,
  rcpApprox,
  realPtx,
  resizeUnsigned,
  returnIf,
  type Step,
  select,
  shl,
  shrSigned,
  store,
  sub,
  type Value,
  withHighWord,
  xor,
} from '../builder/index.ts';
import { bitsOf, exact, type Float, magnitude, SIGN_BIT } from './exact.ts';
import { normalize, powerOfTwo, withExponent } from './exponent.ts';

/** A remainder, and a number whose low bits are those of the quotient. */
export type Division = readonly [remainder: Float, quotient: I32];

/** Quotients below 2^n are estimated to within a quarter: from the hardware's reciprocal, and in the long division. */
const QUOTIENT_BITS: Readonly<Record<Real, { readonly direct: number; readonly long: number }>> = {
  f32: { direct: 20, long: 20 },
  f64: { direct: 16, long: 31 },
};

/** Above a / b by more than its error and less than 1, so that its whole part is the quotient or one more. */
const overestimate = (a: Float, reciprocal: Float): Float => fma(a, reciprocal, 0.375);

/** `addEstimate` adds the quotient or one more to a number whose ulp is 1, and rounds down. */
export function correctedQuotient(a: Float, b: Float, addEstimate: (shifter: number) => Float): Division {
  const shifter = 2 ** (FORMATS[a.kind].precision - 1);
  const shifted = addEstimate(shifter);
  const rest = realPtx('fma.rn', sub(shifter, shifted), b, a);
  const borrow = shrSigned(highWord(rest), 31);
  const quotient = a.kind === 'f32' ? highWord(shifted) : lowWord(shifted as F64);
  return [select(lt(highWord(rest), 0), realPtx('add.rn', rest, b), rest), add(quotient, borrow)];
}

const divisionStep = (a: Float, b: Float, estimate: Float): Division =>
  correctedQuotient(a, b, (shifter) => realPtx('add.rz', estimate, shifter));

function goodReciprocal(b: Float): Float {
  const rough = rcpApprox(b);
  return b.kind === 'f32' ? rough : fma(rough, fma(neg(b), rough, 1), rough);
}

function longDivision(a: Float, b: Float): Division {
  const { kind } = a;
  const [top, bottom] = [normalize(a), normalize(b)];
  const undefinedResult = or(geUnsigned(highWord(a), FORMATS[kind].exponentMask), isNan(b), eq(bitsOf(b), 0));
  returnIf(undefinedResult, [constant(kind, NaN), i32(0)]);
  returnIf(ltUnsigned(bitsOf(a), bitsOf(b)), [a, i32(0)]);

  const divisor = withExponent(bottom.scaled, 0);
  const reciprocal = goodReciprocal(divisor);
  type State = readonly [rest: Float, quotient: I32, bitsLeft: I32];
  const [rest, quotient] = doWhile(
    [withExponent(top.scaled, 0), i32(0), sub(top.exponent, bottom.exponent)],
    ([carried, digits, bitsLeft]: State): Step<State> => {
      const bits = min(bitsLeft, QUOTIENT_BITS[kind].long - 1);
      const dividend = mul(carried, powerOfTwo(kind, bits));
      const [remainder, digit] = divisionStep(dividend, divisor, overestimate(dividend, reciprocal));
      const left = sub(bitsLeft, bits);
      return { next: [remainder, add(shl(digits, bits), digit), left], again: gt(left, 0) };
    },
  );
  // In two halves, because b may be subnormal.
  const half = shrSigned(bottom.exponent, 1);
  return [mulUnfused(mul(rest, powerOfTwo(kind, half)), powerOfTwo(kind, sub(bottom.exponent, half))), quotient];
}

type Divider = (a: Float, b: Float) => Division;

const sharedLongDivision = (kind: Real): Divider =>
  helper({ name: `long_division_${kind}`, params: [kind, kind], results: [kind, 'i32'], body: longDivision });

export const LONG_DIVISION: Readonly<Record<Real, Divider>> = {
  f32: sharedLongDivision('f32'),
  f64: sharedLongDivision('f64'),
};

/** a and b have no sign; the quotient is rounded down. */
function divide(a: Float, b: Float): Division {
  const { bias, exponentShift } = FORMATS[a.kind];
  const atLeastPower = (x: Float, n: number): Value<'bool'> => geUnsigned(highWord(x), (bias + n) << exponentShift);
  const estimate = overestimate(a, rcpApprox(b));
  // The reciprocal of a tiny b is infinite, which the first test catches; that of a huge b is flushed.
  const hard = or(atLeastPower(estimate, QUOTIENT_BITS[a.kind].direct), atLeastPower(b, bias - 2));
  return choose(
    rarely(hard),
    (): Division => LONG_DIVISION[a.kind](a, b),
    (): Division => divisionStep(a, b, estimate),
  );
}

/** The remainder of x by y, and the magnitude of the quotient, when that is rounded to nearest with ties to even. */
export function divideToNearest(x: Float, y: Float, divideDown: Divider = divide): Division {
  const b = magnitude(y);
  const [rest, quotient] = divideDown(magnitude(x), b);
  const shortfall = realPtx('sub.rn', b, rest);
  const restBits = bitsOf(rest);
  const up = gtUnsigned(add(restBits, resizeUnsigned(and(quotient, 1), restBits.kind)), bitsOf(shortfall));
  const nearest = select(up, shortfall, rest);
  const sign = and(xor(highWord(x), select(up, i32(SIGN_BIT), 0)), SIGN_BIT);
  return [withHighWord(nearest, or(highWord(nearest), sign)), add(quotient, resizeUnsigned(up, 'i32'))];
}

const fmod = (x: Float, y: Float): Float => copySign(divide(magnitude(x), magnitude(y))[0], x);
const remainder = (x: Float, y: Float): Float => divideToNearest(x, y)[0];

function remquo(x: Float, y: Float, quotientOut: Pointer<'i32'>): Float {
  const [rest, quotient] = divideToNearest(x, y);
  const low = and(quotient, 7);
  store(quotientOut, select(lt(xor(highWord(x), highWord(y)), 0), neg(low), low));
  return rest;
}

export function remainderFunctions(kind: Real): Builtin[] {
  return [
    exact('fmod', [kind, kind], kind, 'x - n * y, where n is x / y without its fraction.', fmod),
    exact('remainder', [kind, kind], kind, 'x - n * y, where n is the integer nearest x / y, ties to even.', remainder),
    exact(
      'remquo',
      [kind, kind, 'i32*'],
      kind,
      '(x, y, q): returns remainder(x, y), and stores the sign and low three bits of its n.',
      remquo,
    ),
  ];
}
