/** `pow` with an exponent in halves, quarters or thirds. */

import {
  add,
  ex2Approx,
  type F32,
  type F64,
  fma,
  followingFtz,
  ftzModifier,
  type I32,
  ifPreciseSqrt,
  lg2Approx,
  mul,
  mulHighSigned,
  neg,
  polynomial,
  type Real,
  realPtx,
  rsqrtApprox,
  sqrtApprox,
  sqrtRounded,
  sub,
  toReal,
  type Value,
  withFtzModifier,
  withHighWord,
} from '../builder/index.ts';
import { addToExponent, exponentUnit, highWordOf } from '../elementary/words.ts';
import { ofPositiveBase, radicand } from './positive-base.ts';
import { plainPower, roundedMagnitude } from './products.ts';
import { isWholeWithin, type Rule } from './rule.ts';

type Float = Value<Real>;

/** 2u in f32, and 1u in f64. */
const root = (x: Float): Float =>
  x.kind === 'f32' ? followingFtz((subnormals) => sqrtApprox(x as F32, subnormals)) : sqrtRounded(x);

/** 2.2u in f32, and 1 ulp in f64. */
const reciprocalRoot = (x: Float): Float =>
  x.kind === 'f32' ? followingFtz((subnormals) => rsqrtApprox(x, subnormals)) : rsqrtApprox(x, 'keep');

/** As `sqrt` or `sqrtf`, so that the roots of squares are exact unless the options say otherwise. */
function rootByOptions(x: Float): Float {
  if (x.kind === 'f64') return sqrtRounded(x);
  const rounded = (): Float => followingFtz((subnormals) => realPtx(`sqrt.rn${ftzModifier(subnormals)}`, x));
  return ifPreciseSqrt(rounded, () => root(x));
}

/** The coefficients from e on of the series of (1 - e)^-p. */
function binomialSeries(p: number, count: number): number[] {
  const series = [p];
  for (let k = 1; k < count; k++) series.push((series[k - 1] * (p + k)) / (k + 1));
  return series;
}

/** x^-(n + 1/2) for a positive normal x. */
function reciprocalHalves(x: Float, n: number): Float {
  const guess = rsqrtApprox(x);
  const square = mul(guess, guess);
  const e = fma(neg(x), square, 1);
  const series = binomialSeries(n + 0.5, x.kind === 'f32' ? 1 : n + 1);
  return mul(plainPower(square, n), fma(mul(guess, e), polynomial(e, series), guess));
}

/** The number of thirds that c is, to within 2u, or else 0. */
function thirdsIn(c: number): number {
  const thirds = Math.round(3 * c);
  return thirds % 3 !== 0 && Math.abs(excessOver(thirds, c)) <= 2 ** -52 ? thirds : 0;
}

/** c - thirds / 3. In this order the sums are exact. */
const excessOver = (thirds: number, c: number): number => (2 * c - thirds + c) / 3;

/** x^c for c near -2/3, -1/3, 1/3 or 2/3, where x = 8^k m. `c` may be 1 more, and then x^(c - 1) results. */
function cubeRoots(x: F64, word: I32, c: number): F64 {
  const allThirds = thirdsIn(c);
  const thirds = allThirds % 3;
  const logarithm = sub(word, highWordOf('f64', 1));
  const k = mulHighSigned(logarithm, Math.round(2 ** 32 / (3 * exponentUnit('f64'))));
  const m = withHighWord(x, add(mul(k, -3 * exponentUnit('f64')), word));
  const guess = toReal(ex2Approx(mul(lg2Approx(toReal(m, 'f32')), -1 / 3)), 'f64');
  const square = mul(guess, guess);
  // The power of the guess in the result, and the rest of its cube.
  const degree = thirds < 0 ? -thirds : 3 - thirds;
  const [used, unused] = degree === 1 ? [guess, square] : [square, guess];
  const product = mul(m, used);
  const e = fma(neg(product), unused, 1);
  const drift = mul(toReal(logarithm, 'f64'), (excessOver(allThirds, c) * Math.LN2) / exponentUnit('f64'));
  const correction = fma(e, polynomial(e, binomialSeries(degree / 3, 2)), drift);
  const rough = thirds < 0 ? used : product;
  return addToExponent(fma(rough, correction, rough), thirds === 1 ? k : mul(k, thirds));
}

const POW = { functions: ['pow'], position: 1, keeps: 'bound' } as const;

export const roots: readonly Rule[] = [
  // x^(1/2) = sqrt(x), within 1 ulp.
  {
    ...POW,
    name: 'root',
    becomes: 'a square root',
    replacesFastForm: true,
    applies: (c) => c === 0.5,
    body: (x) => rootByOptions(radicand(x)),
  },
  // The same as one IEEE operation, whatever the options.
  {
    ...POW,
    name: 'rounded_root',
    becomes: 'an IEEE square root',
    keeps: 'rounding',
    applies: (c) => c === 0.5,
    body: (x) => withFtzModifier(x.kind, (ftz) => realPtx(`sqrt.rn${ftz}`, radicand(x))),
  },
  // x^(-1/2) = rsqrt(x), within 2 ulp in f32 and 1 in f64.
  {
    ...POW,
    name: 'reciprocal_root',
    becomes: 'a reciprocal square root',
    applies: (c) => c === -0.5,
    body: (x) => reciprocalRoot(radicand(x)),
  },
  // x^(n + 1/2) = x^n sqrt(x). In f32 the root brings 2u and plain products up to 2u more; in f64, 1u and 1u. Beyond
  // that the power is compensated, and brings 1u. Both factors are on the same side of 1.
  {
    ...POW,
    name: 'halves',
    becomes: 'products and a square root',
    applies: (c, kind) => isWholeWithin(c - 0.5, 1, kind === 'f32' ? 30 : 32),
    body(x, c) {
      const [base, n] = [radicand(x), c - 0.5];
      return mul(n <= (x.kind === 'f32' ? 3 : 2) ? plainPower(base, n) : roundedMagnitude(base, n), root(base));
    },
  },
  // With g near x^(-1/2), s = g^2 and e = 1 - x s: x^-(n + 1/2) = s^n g (1 - e)^-(n + 1/2). The corrected g brings 1u
  // and s^n another (n - 1) u. In f64, s is exact and |e| < 2^-18, so the series leaves out 0.5u for n = 1 and nothing
  // for n = 2. In f32, e sees the rounding of s, of which 0.5u remains.
  {
    ...POW,
    name: 'reciprocal_halves',
    becomes: 'products of a refined reciprocal square root',
    applies: (c, kind) => isWholeWithin(-c - 0.5, 1, kind === 'f32' ? 3 : 2),
    body: (x, c) => ofPositiveBase(x, c, () => reciprocalHalves(x, -c - 0.5)),
  },
  // x^(1/4) = sqrt(sqrt(x)), x^(5/4) is x times that, and x^(-1/4) = rsqrt(sqrt(x)). The outer root halves the error
  // of the inner: 3.2u in all in f32, and in f64 1.5u, or 0.5u and 1 ulp.
  {
    ...POW,
    name: 'quarters',
    becomes: 'two square roots',
    applies: (c) => c === 0.25 || c === -0.25 || c === 1.25,
    body(x, c) {
      const base = radicand(x);
      const outer = c < 0 ? reciprocalRoot(root(base)) : root(root(base));
      return c > 1 ? mul(base, outer) : outer;
    },
  },
  // With g near m^(-1/3) and e = 1 - m g^3: m^(-b/3) = g^b (1 - e)^(-b/3). As g has 24 bits, g^2 is exact; |e| < 2^-18;
  // and at most 0.7u of the rounding of m g^b remains. No f64 is a third, so 1 + (c - thirds / 3) ln x is a factor too,
  // for which the high word gives ln x to 0.06: 0.12u. With one more rounding before a factor x, that is 1.9u.
  {
    ...POW,
    name: 'thirds',
    becomes: 'a corrected cube root',
    applies: (c, kind) => kind === 'f64' && thirdsIn(c) !== 0 && c > -1 && c < 2,
    body: (x, c) =>
      ofPositiveBase(x, c, (normal, word) => {
        const power = cubeRoots(normal as F64, word, c);
        return c > 1 ? mul(x, power) : power;
      }),
  },
];
