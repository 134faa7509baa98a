/** atan and atan2. */

import {
  abs,
  add,
  type Builtin,
  clamp,
  copySign,
  divRounded,
  eq,
  type F32,
  type F64,
  FORMATS,
  f32,
  f64,
  fma,
  gt,
  highWord,
  lt,
  max,
  min,
  mul,
  type Real,
  rcpApprox,
  realPtx,
  select,
  shrUnsigned,
  sub,
  table,
  unordered,
  type Value,
} from '../builder/index.ts';
import { defineBinary, defineUnary } from '../elementary/define.ts';
import { refinedQuotient, roughReciprocal } from '../elementary/newton.ts';
import { oddSeries } from '../elementary/series.ts';
import { highWordOf } from '../elementary/words.ts';
import { ATAN, ATAN_PIVOTS_F64 } from './coefficients.ts';

const series = <K extends Real>(t: Value<K>): Value<K> => oddSeries(t, mul(t, t), ATAN[t.kind]);

/** One polynomial serves up to 1, and beyond that atan x = pi/2 - atan(1 / x). */
function atanSingle(x: F32): F32 {
  const size = abs(x);
  const steep = gt(size, 1);
  const angle = series(select(steep, rcpApprox(size), size));
  return copySign(select(steep, sub(Math.PI / 2, angle), angle), x);
}

const PIVOTS = table('atan_pivots', 'f64', ATAN_PIVOTS_F64);
/** Leaves the exponent of a high word and two more bits. */
const PIVOT_SHIFT = FORMATS.f64.exponentShift - 2;

/** For x >= 0, atan x = atan c + atan((x - c) / (1 + x c)). The pivot c is the last not above x, so nothing cancels. */
function atanOfSize(size: F64): F64 {
  const x = select(gt(size, 2 ** 60), f64(2 ** 60), size);
  const first = (highWordOf('f64', 1 / 8) >> PIVOT_SHIFT) - 1;
  const row = clamp(sub(shrUnsigned(highWord(x), PIVOT_SHIFT), first), 0, ATAN_PIVOTS_F64.length / 2 - 1);
  const [pivot, angle] = PIVOTS.row(row, 2);
  return add(angle, series(mul(sub(x, pivot), roughReciprocal(fma(x, pivot, 1)))));
}

/** Takes the angle of (|x|, |y|) to the quadrant of (x, y). The signs of zeros count. */
function inQuadrant<K extends Real>(angle: Value<K>, y: Value<K>, x: Value<K>): Value<K> {
  return copySign(select(lt(highWord(x), 0), sub(Math.PI, angle), angle), y);
}

/** low / high, where 0 / 0 is 0 and inf / inf is 1. Scaling keeps the reciprocal and the remainder normal. */
function slope(low: F32, high: F32): F32 {
  const scale = select(gt(high, 2 ** 30), f32(2 ** -26), 2 ** 26);
  const quotient = refinedQuotient(mul(low, scale), mul(high, scale));
  // The quotient is NaN in the special cases, where `max` takes its other operand.
  return max(quotient, realPtx<'f32'>('sub.rn.sat', low, FORMATS.f32.largest));
}

function atan2Single(y: F32, x: F32): F32 {
  const [rise, run] = [abs(y), abs(x)];
  const angle = series(slope(min(rise, run), max(rise, run)));
  const result = inQuadrant(select(gt(rise, run), sub(Math.PI / 2, angle), angle), y, x);
  return select(unordered(x, y), Number.NaN, result);
}

/** The quotient may overflow or underflow without harm. Only 0 / 0 and inf / inf need care. */
function atan2Double(y: F64, x: F64): F64 {
  const [rise, run] = [abs(y), abs(x)];
  const ratio = select(eq(rise, run), select(eq(y, 0), f64(0), 1), divRounded(rise, run));
  return inQuadrant(atanOfSize(ratio), y, x);
}

export const atan: readonly Builtin[] = [
  ...defineUnary({
    name: 'atan',
    meaning: 'The angle in [-pi/2, pi/2] whose tangent is x. Zeros keep their sign.',
    bound: { f32: 2, f64: 2 },
    f32: atanSingle,
    f64: (x: F64): F64 => copySign(atanOfSize(abs(x)), x),
  }),
  ...defineBinary({
    name: 'atan2',
    meaning: 'For arguments (y, x), the angle of the point (x, y) in [-pi, pi], with the special cases of C99.',
    bound: { f32: 3, f64: 2 },
    f32: atan2Single,
    f64: atan2Double,
  }),
];
