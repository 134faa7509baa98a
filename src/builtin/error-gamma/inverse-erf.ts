/**
 * The inverses of erf, erfc and normcdf. Each is erfinv(y) for some y, and can form z = 1 - y^2 without cancellation.
 * The logarithm of z removes the singularities at y = +-1: erfinv(y) / y is a polynomial in it for all but the last
 * 0.2% of y, and beyond that the result is sqrt(-ln z) plus a small polynomial.
 */

import {
  add,
  type Builtin,
  choose,
  copySign,
  eq,
  type F32,
  type F64,
  f64,
  fma,
  gt,
  helper,
  highWord,
  lg2Approx,
  lt,
  mul,
  neg,
  not,
  polynomial,
  type Real,
  rarely,
  returnIf,
  rsqrtApprox,
  select,
  sub,
  type Value,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { refinedRsqrt, refinedSqrt } from '../elementary/newton.ts';
import { highWordOf } from '../elementary/words.ts';
import { factorNormal, factorPositive, naturalLog } from '../exp-log/log-core.ts';
import { INVERSE_CENTRAL, INVERSE_SHORT_TAIL_F32, INVERSE_TAIL, ROOT_2, ROOT_LN_2 } from './erf-coefficients.ts';
import { INVERSE_CENTRE, INVERSE_SHORT_TAIL_CENTRE, INVERSE_TAIL_CENTRE, INVERSE_TAIL_EXPONENT } from './ranges.ts';

/** |erfinv(y)| from log2(z). */
const singleTail = helper({
  name: 'erfinv_tail_f32',
  params: ['f32'],
  results: ['f32'],
  body: (logarithm: F32): [F32] => {
    const w = neg(logarithm);
    const rest = polynomial(sub(rsqrtApprox(w), INVERSE_TAIL_CENTRE.f32), INVERSE_TAIL.f32);
    return [select(eq(w, Infinity), w, fma(refinedSqrt(w), ROOT_LN_2, rest))];
  },
});

/** |erfinv(y)| from z. */
const doubleTail = helper({
  name: 'erfinv_tail_f64',
  params: ['f64'],
  results: ['f64'],
  body: (z: F64): [F64] => {
    returnIf(not(gt(z, 0)), (): [F64] => [select(eq(z, 0), f64(Infinity), Number.NaN)]);
    const root = refinedSqrt(neg(naturalLog(factorPositive(z))));
    return [add(root, polynomial(sub(refinedRsqrt(root), INVERSE_TAIL_CENTRE.f64), INVERSE_TAIL.f64))];
  },
});

/** The result varies at most half as fast as the logarithm, so `lg2.approx` is enough. */
function singleInverse(y: F32, z: F32): F32 {
  const logarithm = lg2Approx(z, 'keep');
  return choose(
    rarely(lt(logarithm, INVERSE_TAIL_EXPONENT)),
    (): F32 => copySign(singleTail(logarithm)[0], y),
    (): F32 => mul(y, polynomial(logarithm, INVERSE_CENTRAL.f32)),
  );
}

/** Here z is at least 2^-23 or zero, so a second polynomial covers the tail. It is infinite where the logarithm is. */
function singleErfInverse(y: F32, z: F32): F32 {
  const logarithm = lg2Approx(z);
  const ratio = choose(
    rarely(lt(logarithm, INVERSE_TAIL_EXPONENT)),
    (): F32 => polynomial(sub(logarithm, INVERSE_SHORT_TAIL_CENTRE), INVERSE_SHORT_TAIL_F32),
    (): F32 => polynomial(logarithm, INVERSE_CENTRAL.f32),
  );
  return mul(y, ratio);
}

function doubleInverse(y: F64, z: F64): F64 {
  return choose(
    rarely(lt(highWord(z), highWordOf('f64', 2 ** INVERSE_TAIL_EXPONENT))),
    (): F64 => copySign(doubleTail(z)[0], y),
    (): F64 => mul(y, polynomial(sub(naturalLog(factorNormal(z)), INVERSE_CENTRE), INVERSE_CENTRAL.f64)),
  );
}

type Arguments<K extends Real> = [y: Value<K>, z: Value<K>];

const ofErf = <K extends Real>(y: Value<K>): Arguments<K> => [y, fma(neg(y), y, 1)];
const ofErfc = <K extends Real>(c: Value<K>): Arguments<K> => [sub(1, c), mul(c, sub(2, c))];
const ofNormcdf = <K extends Real>(p: Value<K>): Arguments<K> => [fma(p, 2, -1), mul(p, fma(p, -4, 4))];

export const inverseErrorFunctions: readonly Builtin[] = [
  ...defineUnary({
    name: 'erfinv',
    meaning: 'The inverse of erf. A zero gives itself, +-1 the infinity of its sign, and anything larger NaN.',
    bound: { f32: 2, f64: 5 },
    f32: (y: F32): F32 => singleErfInverse(...ofErf(y)),
    f64: (y: F64): F64 => doubleInverse(...ofErf(y)),
  }),
  ...defineUnary({
    name: 'erfcinv',
    meaning: 'The inverse of erfc. 0 gives +inf, 2 gives -inf, and anything outside [0, 2] NaN.',
    bound: { f32: 4, f64: 6 },
    f32: (c: F32): F32 => singleInverse(...ofErfc(c)),
    f64: (c: F64): F64 => doubleInverse(...ofErfc(c)),
  }),
  ...defineUnary({
    name: 'normcdfinv',
    meaning: 'The inverse of normcdf. 0 gives -inf, 1 gives +inf, and anything outside [0, 1] NaN.',
    bound: { f32: 5, f64: 8 },
    f32: (p: F32): F32 => mul(singleInverse(...ofNormcdf(p)), ROOT_2),
    f64: (p: F64): F64 => mul(doubleInverse(...ofNormcdf(p)), ROOT_2),
  }),
];
