/** The correctly rounded reciprocal square root, for which PTX has no instruction. */

import {
  add,
  and,
  type Builtin,
  define,
  type F32,
  FORMATS,
  floatBits,
  floatFromBits,
  fma,
  geUnsigned,
  highWord,
  type I32,
  i32,
  lt,
  mul,
  mulUnfused,
  mulWide,
  neg,
  rarely,
  realPtx,
  resizeUnsigned,
  returnIf,
  rsqrtApprox,
  select,
  shl,
  shrSigned,
  shrUnsigned,
  sub,
  toI32,
} from '../builder/index.ts';

const { exponentShift, exponentMask, bias } = FORMATS.f32;
const BINADE = 1 << exponentShift;
const ONE = bias * BINADE;

/**
 * The bits of 1/sqrt(m) for m in [1, 4). A Newton step, rounded down, leaves a choice between y and the next float.
 * Their midpoint is M 2^-25 and m is X 2^-23, so the upper one is right when M^2 X < 2^73. The two sides differ by
 * less than 2^63, so the sign of the product modulo 2^64 decides. They are never equal, M being odd.
 */
function roundedRsqrtBits(m: F32): I32 {
  const guess = rsqrtApprox(m);
  const residual = fma(neg(mul(m, guess)), guess, 1);
  const y = floatBits(realPtx('fma.rz', mul(guess, 0.5), residual, guess));
  const midpoint = sub(shl(y, 1), 2 * (ONE - 2 * BINADE) - 1);
  const excess = mul(mulWide(midpoint, midpoint), resizeUnsigned(toI32(mul(m, BINADE)), 'i64'));
  return add(y, shrUnsigned(highWord(excess), 31));
}

export const frsqrtRn: Builtin = define({
  name: 'frsqrt_rn',
  params: ['f32'],
  result: 'f32',
  meaning: '1 / sqrt(x), rounded to nearest.',
  bound: 0,
  body: (x: F32): F32 => {
    // For zeros, infinities, NaNs and negative numbers the approximation is exact.
    returnIf(rarely(geUnsigned(sub(floatBits(x), 1), exponentMask - 1)), (): F32 => rsqrtApprox(x, 'keep'));
    const subnormal = lt(floatBits(x), BINADE);
    const bits = floatBits(select(subnormal, mulUnfused(x, 2 ** 24), x));
    const evenExponent = and(sub(bits, ONE), -2 * BINADE);
    const root = roundedRsqrtBits(floatFromBits(sub(bits, evenExponent)));
    return floatFromBits(add(sub(root, shrSigned(evenExponent, 1)), select(subnormal, i32(12 * BINADE), 0)));
  },
});
