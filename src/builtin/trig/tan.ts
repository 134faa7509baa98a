/** tan. After an odd number of quarter turns the result is -1 / tan r. */

import {
  abs,
  add,
  type Builtin,
  type F32,
  type F64,
  f64,
  fma,
  mul,
  neg,
  polynomial,
  rcpApprox,
  select,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { coarseReciprocal } from '../elementary/newton.ts';
import { oddSeries } from '../elementary/series.ts';
import { negateIfBit, timesSignOf } from '../elementary/words.ts';
import { TAN_DENOMINATOR_F64, TAN_F32, TAN_NUMERATOR_F64 } from './coefficients.ts';
import { reduceAngle, reduceAngleWithTail } from './reduction.ts';
import { isOdd } from './sin-cos.ts';

function tanSingle(x: F32): F32 {
  const [r, quarters] = reduceAngle(x);
  const tangent = oddSeries(r, mul(r, r), TAN_F32);
  return select(isOdd(quarters), rcpApprox(neg(tangent)), tangent);
}

/**
 * A rational function, (r + a) / (1 + b), so that one division serves either way up. The quotient is corrected by a
 * remainder taken from the four terms, which keeps the roundings of the two sums out of it.
 */
function tanDouble(x: F64): F64 {
  const [r, quarters, tail] = reduceAngleWithTail(abs(x));
  const square = mul(r, r);
  const sine = [r, oddSeries(r, square, TAN_NUMERATOR_F64, tail)];
  const cosine = [f64(1), mul(square, polynomial(square, TAN_DENOMINATOR_F64))];
  const invert = isOdd(quarters);
  const pick = (ifOdd: F64[], ifEven: F64[]): F64[] =>
    [0, 1].map((at: number): F64 => select(invert, ifOdd[at], ifEven[at]));
  const [above, below] = [pick(cosine, sine), pick(sine, cosine)];

  const reciprocal = coarseReciprocal(add(below[0], below[1]));
  const quotient = mul(add(above[0], above[1]), reciprocal);
  const minus = neg(quotient);
  const remainder = add(fma(minus, below[0], above[0]), fma(minus, below[1], above[1]));
  return timesSignOf(negateIfBit(fma(remainder, reciprocal, quotient), quarters, 0), x);
}

export const tan: readonly Builtin[] = defineUnary({
  name: 'tan',
  meaning: 'The tangent of x radians, for any magnitude. Zeros keep their sign, and infinities give NaN.',
  bound: { f32: 4, f64: 2 },
  f32: tanSingle,
  f64: tanDouble,
});
