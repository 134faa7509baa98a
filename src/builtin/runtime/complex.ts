/**
 * Complex products and quotients, (a + bi) by (c + di), with the infinities and zeros of C's Annex G. Each part of a
 * finite result is accurate on its own, to 2 ulp in a product and 5 in a quotient, and overflows or underflows only
 * where the exact part does. Operands of ordinary size take a short path; the rest share one copy of a long one.
 */

import {
  abs,
  add,
  and,
  type Bool,
  choose,
  clamp,
  constant,
  copySign,
  div,
  eq,
  FORMATS,
  fma,
  fromHighWord,
  ge,
  helper,
  highWord,
  type I32,
  isNan,
  type LibrarySymbol,
  le,
  lt,
  max,
  mul,
  mulUnfused,
  ne,
  neg,
  not,
  or,
  REALS,
  type Real,
  rarely,
  returnIf,
  routine,
  select,
  shl,
  shrSigned,
  shrUnsigned,
  sub,
  type Value,
  withHighWord,
} from '../builder/index.ts';
import { MODE_LETTERS } from './modes.ts';

type Part = Value<Real>;
type Complex = readonly [real: Part, imaginary: Part];
type Operation = (a: Part, b: Part, c: Part, d: Part) => Complex;

/** significand * 2^exponent, so that no product leaves the range. */
interface Scaled {
  readonly significand: Part;
  readonly exponent: I32;
}

/** Between its reciprocal and this, products and their rounding errors are normal, and no quotient overflows. */
const ORDINARY_SIZE: Readonly<Record<Real, number>> = { f32: 2 ** 30, f64: 2 ** 240 };
/** Far below the exponent of any product of other numbers. */
const EXPONENT_OF_ZERO = -8192;
/** A term that is more binades than this below the other cannot change their sum. */
const NEGLIGIBLE: Readonly<Record<Real, number>> = { f32: 60, f64: 120 };

const isFinitePart = (x: Part): Bool => lt(abs(x), Infinity);
const isInfinitePart = (x: Part): Bool => eq(abs(x), Infinity);
const isInfinite = (x: Part, y: Part): Bool => or(isInfinitePart(x), isInfinitePart(y));
const areFinite = (x: Part, y: Part): Bool => and(isFinitePart(x), isFinitePart(y));

/** a b + c d, with the rounding error of c d put back, so that cancellation does no harm. Zeros keep their signs. */
function sumOfProducts(a: Part, b: Part, c: Part, d: Part): Part {
  const rounded = mul(c, d);
  return sub(fma(a, b, rounded), fma(neg(c), d, rounded));
}

const product: Operation = (a, b, c, d) => [sumOfProducts(a, c, neg(b), d), sumOfProducts(a, d, b, c)];

/** For operands with an infinity or a NaN, where the rounding error means nothing. */
const plainProduct: Operation = (a, b, c, d) => [
  sub(mulUnfused(a, c), mulUnfused(b, d)),
  add(mulUnfused(a, d), mulUnfused(b, c)),
];

function powerOfTwo(kind: Real, exponent: I32): Part {
  const { bias, exponentShift } = FORMATS[kind];
  return fromHighWord(kind, shl(add(exponent, bias), exponentShift));
}

/** Of a finite number. The significand is from 1 to 2 in size, or zero. */
function split(x: Part): Scaled {
  const { bias, exponentShift, exponentMask, leastNormal, precision } = FORMATS[x.kind];
  const isSubnormal = lt(abs(x), leastNormal);
  const normal = select(isSubnormal, mul(x, 2 ** precision), x);
  const word = highWord(normal);
  const field = shrUnsigned(and(word, exponentMask), exponentShift);
  const exponent = sub(sub(field, bias), select(isSubnormal, constant('i32', precision), 0));
  const significand = withHighWord(normal, or(and(word, ~exponentMask), bias << exponentShift));
  const isZero = eq(field, 0);
  return { significand: select(isZero, normal, significand), exponent: select(isZero, EXPONENT_OF_ZERO, exponent) };
}

/** The significand is of ordinary size, so only the last multiplication can round, unless the result is then zero. */
function join({ significand, exponent }: Scaled): Part {
  const { kind } = significand;
  const normal = split(significand);
  const limit = 2 * (FORMATS[kind].bias - 1);
  const total = clamp(add(exponent, normal.exponent), -limit, limit);
  const half = shrSigned(total, 1);
  return mul(mul(normal.significand, powerOfTwo(kind, half)), powerOfTwo(kind, sub(total, half)));
}

const negated = ({ significand, exponent }: Scaled): Scaled => ({ significand: neg(significand), exponent });

function scaledSumOfProducts(a: Scaled, b: Scaled, c: Scaled, d: Scaled): Scaled {
  const { kind } = a.significand;
  const [first, second] = [add(a.exponent, b.exponent), add(c.exponent, d.exponent)];
  const exponent = max(first, second);
  const aligned = (x: Scaled, own: I32): Part =>
    mul(x.significand, powerOfTwo(kind, max(sub(own, exponent), -NEGLIGIBLE[kind])));
  return { significand: sumOfProducts(aligned(a, first), b.significand, aligned(c, second), d.significand), exponent };
}

/** An infinity becomes 1 and all else 0, with its sign: the direction of an infinite complex number. */
const directionOf = (x: Part): Part => copySign(select(isInfinitePart(x), constant(x.kind, 1), 0), x);
const zeroIfNan = (x: Part): Part => select(isNan(x), copySign(0, x), x);

const anyProduct: Operation = (a, b, c, d) => {
  returnIf(and(areFinite(a, b), areFinite(c, d)), () => {
    const [p, q, r, s] = [a, b, c, d].map(split);
    return [scaledSumOfProducts(p, r, negated(q), s), scaledSumOfProducts(p, s, q, r)].map(join);
  });
  const plain = plainProduct(a, b, c, d);
  const overflows = or(isInfinite(mul(a, c), mul(b, d)), isInfinite(mul(a, d), mul(b, c)));
  const [isFirstInfinite, isSecondInfinite] = [isInfinite(a, b), isInfinite(c, d)];
  returnIf(not(and(isNan(plain[0]), isNan(plain[1]), or(isFirstInfinite, isSecondInfinite, overflows))), plain);
  // An infinity times anything but zero is an infinity, even if one part of either is a NaN.
  const settled = (isWholeInfinite: Bool, x: Part): Part => select(isWholeInfinite, directionOf(x), zeroIfNan(x));
  const [x, y] = plainProduct(
    settled(isFirstInfinite, a),
    settled(isFirstInfinite, b),
    settled(isSecondInfinite, c),
    settled(isSecondInfinite, d),
  );
  return [mul(x, Infinity), mul(y, Infinity)];
};

const anyQuotient: Operation = (a, b, c, d) => {
  returnIf(and(eq(c, 0), eq(d, 0)), () => [a, b].map((x) => mul(x, copySign(Infinity, c))));
  const [isDividendFinite, isDivisorFinite] = [areFinite(a, b), areFinite(c, d)];
  returnIf(and(isDividendFinite, isDivisorFinite), () => {
    const [p, q, r, s] = [a, b, c, d].map(split);
    const norm = scaledSumOfProducts(r, r, s, s);
    return [scaledSumOfProducts(p, r, q, s), scaledSumOfProducts(q, r, negated(p), s)].map(
      ({ significand, exponent }) =>
        join({ significand: div(significand, norm.significand), exponent: sub(exponent, norm.exponent) }),
    );
  });
  returnIf(and(isDividendFinite, isInfinite(c, d)), () =>
    plainProduct(a, b, directionOf(c), neg(directionOf(d))).map((x) => copySign(0, x)),
  );
  const notANumber = constant(a.kind, Number.NaN);
  returnIf(not(and(isInfinite(a, b), isDivisorFinite)), [notANumber, notANumber]);
  // Dividing by the norm, which is finite and positive, would change neither an infinity nor a NaN.
  const plain = plainProduct(a, b, c, neg(d));
  returnIf(not(and(isNan(plain[0]), isNan(plain[1]))), plain);
  const [x, y] = plainProduct(directionOf(a), directionOf(b), c, neg(d));
  return [mul(x, Infinity), mul(y, Infinity)];
};

function isOrdinary(x: Part): Bool {
  const [size, limit] = [abs(x), ORDINARY_SIZE[x.kind]];
  return and(le(size, limit), or(ge(size, 1 / limit), eq(x, 0)));
}

function functionsFor(kind: Real): LibrarySymbol[] {
  const shape = { params: [kind, kind, kind, kind], results: [kind, kind] } as const;
  const [multiplyName, divideName] = ['mul', 'div'].map((name) => `rt_${name}${MODE_LETTERS[kind]}c3`);
  const multiplyAny = helper({ ...shape, name: `${multiplyName}_any`, body: anyProduct });
  const divideAny = helper({ ...shape, name: `${divideName}_any`, body: anyQuotient });

  const multiply: Operation = (a, b, c, d) => {
    const result = product(a, b, c, d);
    return choose<Complex>(rarely(not(areFinite(...result))), () => multiplyAny(a, b, c, d), result);
  };
  const divide: Operation = (a, b, c, d) => {
    const norm = fma(c, c, mul(d, d));
    returnIf(rarely(not(and(ne(norm, 0), ...[a, b, c, d].map(isOrdinary)))), () => divideAny(a, b, c, d));
    const [x, y] = product(a, b, c, neg(d));
    return [div(x, norm), div(y, norm)];
  };
  return [
    routine({ ...shape, name: multiplyName, body: multiply }),
    routine({ ...shape, name: divideName, body: divide }),
  ];
}

export const complexArithmetic: readonly LibrarySymbol[] = REALS.flatMap(functionsFor);
