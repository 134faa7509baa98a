/** Rounding to integral values. */

import {
  type Builtin,
  ceil,
  copySign,
  eq,
  floor,
  type Pointer,
  plainUnlessFtz,
  type Real,
  realPtx,
  rint,
  select,
  store,
  sub,
  trunc,
} from '../builder/index.ts';
import { exact, type Float, unary } from './exact.ts';

/** x plus a half of its own sign. Rounding the sum toward zero keeps it from reaching an integer that it is short of. */
export const plusHalfAway = (x: Float): Float => realPtx('add.rz', x, copySign(0.5, x));

function modf(x: Float, wholePart: Pointer<Real>): Float {
  const whole = trunc(x);
  store(wholePart, whole);
  // An infinity would otherwise leave a NaN.
  return copySign(select(eq(x, whole), 0, sub(x, whole)), x);
}

export function integralFunctions(kind: Real): Builtin[] {
  const nearest = 'The nearest integral value, ties to even.';
  return [
    unary(
      'floor',
      kind,
      'The greatest integral value not above x.',
      (x: Float): Float => plainUnlessFtz(floor, 'cvt.rmi.ftz.f32', x),
    ),
    unary(
      'ceil',
      kind,
      'The least integral value not below x.',
      (x: Float): Float => plainUnlessFtz(ceil, 'cvt.rpi.ftz.f32', x),
    ),
    unary('trunc', kind, 'x without its fraction.', trunc),
    unary('rint', kind, nearest, rint),
    unary('nearbyint', kind, nearest, rint),
    unary(
      'round',
      kind,
      'The nearest integral value, ties away from zero.',
      (x: Float): Float => trunc(plusHalfAway(x)),
    ),
    exact(
      'modf',
      [kind, `${kind}*`],
      kind,
      '(x, whole): returns the fraction of x and stores the rest, both with the sign of x.',
      modf,
    ),
  ];
}
