/** `pow` and `powi` with a whole exponent. Products have the right sign and special values of themselves. */

import { constant, div, type Real, rcpApprox, rcpRounded, realPtx, withFtzModifier } from '../builder/index.ts';
import { compensatedPower, compensatedReciprocal, plainPower, productsFor } from './products.ts';
import { isWholeWithin, type Rule } from './rule.ts';

/** Up to here products are mostly cheaper than a logarithm and an exponential. */
const LARGEST = 64;

/** `powf` is short, so it beats more than `most` compensated products. */
const pays = (n: number, kind: Real, fn: string, most: number): boolean =>
  kind === 'f64' || fn === 'powi' || productsFor(n) <= most;

const POWERS = { functions: ['pow', 'powi'], position: 1 } as const;

export const wholeExponents: readonly Rule[] = [
  // x^0 = 1, even for a NaN.
  {
    ...POWERS,
    name: 'zeroth_power',
    becomes: '1',
    keeps: 'bits',
    replacesFastForm: true,
    applies: (n) => n === 0,
    body: (x) => constant(x.kind, 1),
  },
  // x^n = x x ... x, with (n - 2) u before the last rounding. `powi` is allowed 2 + n ulp.
  {
    ...POWERS,
    name: 'products',
    becomes: 'products',
    keeps: 'bound',
    replacesFastForm: true,
    applies: (n, kind, fn) => isWholeWithin(n, 1, fn === 'powi' ? LARGEST : kind === 'f32' ? 6 : 4),
    body: plainPower,
  },
  // x^-1 = 1 / x, which is correctly rounded, or within 1 ulp under --prec-div=0.
  {
    ...POWERS,
    name: 'reciprocal',
    becomes: 'a reciprocal',
    keeps: 'bound',
    replacesFastForm: true,
    applies: (n) => n === -1,
    body: (x) => div(1, x),
  },
  // x^-2 = (1 / x)^2. The reciprocal brings 2u in f32 and 1u in f64, twice. In the other order, x^2 would overflow
  // where the result is subnormal.
  {
    ...POWERS,
    name: 'reciprocal_square',
    becomes: 'the square of a reciprocal',
    keeps: 'bound',
    replacesFastForm: true,
    applies: (n) => n === -2,
    body: (x) => plainPower(x.kind === 'f32' ? rcpApprox(x) : rcpRounded(x), 2),
  },
  // x^n = (x^(n/2))^2 or x^(n-1) x, with the inner power carried in two words and rounded once: 2u or 1u.
  {
    ...POWERS,
    name: 'compensated_products',
    becomes: 'compensated products',
    keeps: 'bound',
    applies: (n, kind, fn) => isWholeWithin(n, 3, LARGEST) && pays(n, kind, fn, 8),
    body: (x, n) => compensatedPower({ head: x }, n),
  },
  // x^-n = (1 / x)^n in the same way. For an odd n the reciprocal's head is a factor: 3u in f32 and 2u in f64.
  {
    ...POWERS,
    name: 'compensated_reciprocals',
    becomes: 'compensated products of a reciprocal',
    keeps: 'bound',
    applies: (n, kind, fn) => isWholeWithin(n, -LARGEST, -3) && pays(-n, kind, fn, 7),
    body: (x, n) => compensatedPower(compensatedReciprocal(x), -n),
  },
  // x^1, x^2 and x^-1 are one IEEE operation each, which flushes as the correctly rounded functions do.
  {
    functions: ['pow'],
    position: 1,
    name: 'one_rounding',
    becomes: 'one IEEE operation',
    keeps: 'rounding',
    applies: (n) => n === 1 || n === 2 || n === -1,
    body: (x, n) =>
      withFtzModifier(x.kind, (ftz) =>
        n === -1 ? realPtx(`rcp.rn${ftz}`, x) : realPtx(`mul.rn${ftz}`, x, n === 2 ? x : 1),
      ),
  },
];
