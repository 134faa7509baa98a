/** Square and cube roots, and their reciprocals. */

import {
  abs,
  add,
  and,
  type Builtin,
  choose,
  copySign,
  define,
  eq,
  ex2Approx,
  type F32,
  type F64,
  FORMATS,
  fma,
  followingFtz,
  ftzModifier,
  geUnsigned,
  highWord,
  type I32,
  ifPreciseSqrt,
  isNan,
  lg2Approx,
  mul,
  mulHighUnsigned,
  ne,
  or,
  type Real,
  rarely,
  rcpApprox,
  realPtx,
  returnIf,
  rsqrtApprox,
  type Subnormals,
  select,
  sqrtApprox,
  sqrtRounded,
  sub,
  toReal,
  type Value,
  withHighWord,
} from '../builder/index.ts';

const SQRT = 'Square root. -0 gives -0, and any other negative number NaN.';

const sqrt = define({
  name: 'sqrt',
  params: ['f64'],
  result: 'f64',
  meaning: SQRT,
  bound: 0,
  body: (x: F64): F64 => sqrtRounded(x),
});

const sqrtf = define({
  name: 'sqrtf',
  params: ['f32'],
  result: 'f32',
  meaning: SQRT,
  bound: 'correctly rounded; 1 ulp with --prec-sqrt=0',
  body: (x: F32): F32 =>
    followingFtz(
      (subnormals: Subnormals): F32 =>
        ifPreciseSqrt(
          (): F32 => realPtx(`sqrt.rn${ftzModifier(subnormals)}`, x),
          (): F32 => sqrtApprox(x, subnormals),
        ),
    ),
});

const RSQRT = '1 / sqrt(x). A zero gives the infinity of its sign, +inf gives +0, and a negative number NaN.';

const rsqrt = define({
  name: 'rsqrt',
  params: ['f64'],
  result: 'f64',
  meaning: RSQRT,
  bound: 1,
  body: (x: F64): F64 => rsqrtApprox(x, 'keep'),
});

const rsqrtf = define({
  name: 'rsqrtf',
  params: ['f32'],
  result: 'f32',
  meaning: RSQRT,
  bound: 2,
  body: (x: F32): F32 => followingFtz((subnormals: Subnormals): F32 => rsqrtApprox(x, subnormals)),
});

/** |x|^exponent to some 15 bits, and to 20 for x near 1. */
const roughPower = (magnitude: F32, exponent: number, subnormals: Subnormals): F32 =>
  ex2Approx(mul(lg2Approx(magnitude, subnormals), exponent));

/** y (1 + e)^(-1/3) for a small e: to first order in f32, and to second in f64. */
function corrected<K extends Real>(y: Value<K>, excess: Value<K>): Value<K> {
  const slope = y.kind === 'f32' ? -1 / 3 : fma(excess, 2 / 9, -1 / 3);
  return fma(mul(y, slope), excess, y);
}

/**
 * cbrt(x) from a guess g at |x|^(-2/3). With y = x g, the product y y g would be 1, and it stays in range for every
 * x. Only a third of each rounding error survives the correction, so the error is under 1 ulp and cubes are exact.
 */
function cubeRoot<K extends Real>(x: Value<K>, guess: Value<K>): Value<K> {
  const y = mul(x, guess);
  return corrected(y, fma(mul(y, guess), y, -1));
}

/** 1 / cbrt(x) from a guess g of the same sign, for which x g^3 would be 1. The error is under 1.2 ulp. */
function reciprocalCubeRoot<K extends Real>(x: Value<K>, guess: Value<K>): Value<K> {
  return corrected(guess, fma(mul(x, guess), mul(guess, guess), -1));
}

const BINADE = 1 << FORMATS.f64.exponentShift;
const THIRD_OF_BIAS = FORMATS.f64.bias / 3;
const SUBNORMAL_THIRDS = 18;

/**
 * x^(sign/3) in f64. Writes x as m 8^k with |m| near 1, so that f32 can make the guess. `atEnds` gives the result for
 * zeros, infinities and NaNs.
 */
function cubeRootF64(x: F64, sign: 1 | -1, atEnds: () => F64, ofReduced: (m: F64, magnitude: F32) => F64): F64 {
  const exponentOf = (value: F64): I32 => and(highWord(value), FORMATS.f64.exponentMask);
  const thirdOf = (exponent: I32): I32 => mulHighUnsigned(exponent, Math.ceil(2 ** 32 / (3 * BINADE)));
  const exponent = exponentOf(x);
  const third = thirdOf(exponent);
  const [normal, normalThird, trueThird] = choose(rarely(
    geUnsigned(sub(exponent, BINADE), FORMATS.f64.exponentMask - BINADE),
  ), (): [F64, I32, I32] => {
    returnIf(or(ne(exponent, 0), eq(x, 0)), atEnds);
    const scaled = mul(x, 8 ** SUBNORMAL_THIRDS);
    const scaledThird = thirdOf(exponentOf(scaled));
    return [scaled, scaledThird, sub(scaledThird, SUBNORMAL_THIRDS)];
  }, [x, third, third]);
  const timesPowerOfTwo = (value: F64, biasedThird: I32, multiple: number): F64 =>
    withHighWord(value, add(mul(sub(biasedThird, THIRD_OF_BIAS), multiple * BINADE), highWord(value)));
  const m = timesPowerOfTwo(normal, normalThird, -3);
  return timesPowerOfTwo(ofReduced(m, abs(toReal(m, 'f32'))), trueThird, sign);
}

const CBRT = 'Cube root, with the sign of x. Zeros and infinities give themselves.';

const cbrt = define({
  name: 'cbrt',
  params: ['f64'],
  result: 'f64',
  meaning: CBRT,
  bound: 1,
  body: (x: F64): F64 =>
    cubeRootF64(
      x,
      1,
      (): F64 => add(x, x),
      (m: F64, magnitude: F32): F64 => cubeRoot(m, toReal(roughPower(magnitude, -2 / 3, 'ftz'), 'f64')),
    ),
});

const cbrtf = define({
  name: 'cbrtf',
  params: ['f32'],
  result: 'f32',
  meaning: CBRT,
  bound: 1,
  body: (x: F32): F32 => {
    const root = cubeRoot(x, roughPower(abs(x), -2 / 3, 'keep'));
    // Zeros and infinities have become NaNs. The sum flushes x if the steps above did.
    return select(isNan(root), add(x, x), root);
  },
});

const RCBRT = '1 / cbrt(x). A zero gives the infinity of its sign, and an infinity the zero.';

const rcbrt = define({
  name: 'rcbrt',
  params: ['f64'],
  result: 'f64',
  meaning: RCBRT,
  bound: 1,
  body: (x: F64): F64 =>
    // The sum quiets a NaN, which makes it visible in the high word that the instruction reads.
    cubeRootF64(
      x,
      -1,
      (): F64 => rcpApprox(add(x, x)),
      (m: F64, magnitude: F32): F64 =>
        reciprocalCubeRoot(m, copySign(toReal(roughPower(magnitude, -1 / 3, 'ftz'), 'f64'), m)),
    ),
});

const rcbrtf = define({
  name: 'rcbrtf',
  params: ['f32'],
  result: 'f32',
  meaning: RCBRT,
  bound: 1,
  body: (x: F32): F32 => {
    const magnitude = abs(x);
    const guess = roughPower(magnitude, -1 / 3, 'keep');
    const root = reciprocalCubeRoot(magnitude, guess);
    // For zeros and infinities the guess is exact, and the correction a NaN.
    return copySign(select(isNan(root), guess, root), x);
  },
});

export const roots: readonly Builtin[] = [sqrt, sqrtf, rsqrt, rsqrtf, cbrt, cbrtf, rcbrt, rcbrtf];
