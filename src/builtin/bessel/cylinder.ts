/**
 * J0, J1, Y0 and Y1. Below 8 they are piecewise polynomials, to a relative error. From there on they are waves of a
 * slowly changing amplitude and phase, to an absolute error of about 1e-7 in f32 and 1e-15 in f64.
 */

import {
  abs,
  add,
  and,
  type Builtin,
  choose,
  constant,
  define,
  eq,
  FORMATS,
  fma,
  ge,
  gt,
  lt,
  mul,
  polynomial,
  REALS,
  type Real,
  rarely,
  returnIf,
  rsqrtApprox,
  scope,
  select,
  toReal,
  type Value,
} from '../builder/index.ts';
import type { PerPrecision } from '../elementary/define.ts';
import { refinedRsqrt, roughReciprocal } from '../elementary/newton.ts';
import { nearestWhole, negateIfBit, timesSignOf } from '../elementary/words.ts';
import { piecewise } from '../error-gamma/piecewise.ts';
import { PIECES_END, PIECES_START } from '../error-gamma/ranges.ts';
import { sharedRoutine } from '../error-gamma/shared-routine.ts';
import { sinePiOverPi } from '../error-gamma/sine-pi.ts';
import { factorPositive, naturalLog } from '../exp-log/log-core.ts';
import { reduceAngle } from '../trig/reduction.ts';
import * as fits from './coefficients.ts';

export type Order = 0 | 1;

const J_PIECES = [piecewise('j0', fits.J0_PIECES, true), piecewise('j1', fits.J1_PIECES, true)];
const Y_PIECES = [piecewise('y0', fits.Y0_PIECES), piecewise('y1', fits.Y1_PIECES)];
const MODULUS = [fits.MODULUS_0, fits.MODULUS_1];
const PHASE = [fits.PHASE_0, fits.PHASE_1];

/** Below this, two parts of 1 / pi count the half turns well enough. */
const HUGE: PerPrecision<number> = { f32: 2 ** 17, f64: 2 ** 45 };

/** A small angle that differs from x by whole turns. */
function equivalentAngle<K extends Real>(x: Value<K>): Value<K> {
  const [r, quarters] = reduceAngle(x);
  return fma(toReal(and(quarters, 3), x.kind), Math.PI / 2, r);
}

/**
 * M(1 / a^2) / sqrt(a) times the sine of a + P(1 / a^2) / a - order pi / 2 + lead pi, for each order. The phase is
 * kept in half turns, so that one polynomial gives the sine and the count's parity its sign.
 */
function waves<K extends Real>(a: Value<K>, orders: readonly Order[], lead: number): Value<K>[] {
  const { kind } = a;
  return scope((): Value<K>[] => {
    const huge = (): Value<K> => {
      returnIf(
        eq(a, Infinity),
        orders.map((): Value<K> => constant(kind, 0)),
      );
      return equivalentAngle(a);
    };
    const angle = choose(rarely(ge(a, HUGE[kind])), huge, a);
    const envelope = kind === 'f32' ? rsqrtApprox(a) : refinedRsqrt(a);
    const t = mul(envelope, envelope);
    const w = mul(t, t);
    const [overPi, overPiTail] = fits.ONE_OVER_PI[kind];
    return orders.map((order: Order): Value<K> => {
      const shift = fma(t, polynomial(w, PHASE[order][kind]), lead - order / 2);
      const { value: minusTurns, bits } = nearestWhole(fma(angle, overPi, shift), -1);
      const r = add(fma(angle, overPi, minusTurns), fma(angle, overPiTail, shift));
      return negateIfBit(mul(mul(envelope, polynomial(w, MODULUS[order][kind])), sinePiOverPi(r)), bits, 0);
    });
  });
}

/** J of each order, for a >= +0 or a NaN. */
export function firstKind<K extends Real>(a: Value<K>, orders: readonly Order[]): Value<K>[] {
  return choose(
    lt(a, PIECES_END),
    (): Value<K>[] => orders.map((order: Order): Value<K> => J_PIECES[order](a)),
    (): Value<K>[] => waves(a, orders, 1 / 4),
  );
}

/** `series` where x is positive. A zero gives -inf, and a negative number NaN. */
function ifPositive<K extends Real>(x: Value<K>, series: Value<K>): Value<K> {
  return select(gt(x, 0), series, select(eq(x, 0), constant(x.kind, -Infinity), Number.NaN));
}

type Series = PerPrecision<readonly number[]>;

/** A(x^2) ln x + B(x^2). */
function logarithmicSeries<K extends Real>(x: Value<K>, square: Value<K>, a: Series, b: Series): Value<K> {
  return fma(polynomial(square, a[x.kind]), naturalLog(factorPositive(x)), polynomial(square, b[x.kind]));
}

/** Makes a subnormal number normal. */
const LIFT = 2 ** 64;

const Y_NEAR_ZERO = [
  sharedRoutine(
    'y0_near_zero',
    1,
    <K extends Real>(x: Value<K>): Value<K> =>
      ifPositive(x, logarithmicSeries(x, mul(x, x), fits.Y0_LOGARITHMIC, fits.Y0_REGULAR)),
  ),
  sharedRoutine('y1_near_zero', 1, <K extends Real>(x: Value<K>): Value<K> => {
    const regular = mul(x, logarithmicSeries(x, mul(x, x), fits.Y1_LOGARITHMIC, fits.Y1_REGULAR));
    return ifPositive(x, fma(roughReciprocal(mul(x, LIFT)), (-2 / Math.PI) * LIFT, regular));
  }),
];

/** Y of each order, for any x. */
export function secondKind<K extends Real>(x: Value<K>, orders: readonly Order[]): Value<K>[] {
  const near = (): Value<K>[] =>
    choose(
      rarely(lt(x, PIECES_START)),
      (): Value<K>[] => orders.map((order: Order): Value<K> => Y_NEAR_ZERO[order](x)),
      (): Value<K>[] => orders.map((order: Order): Value<K> => Y_PIECES[order](x)),
    );
  return choose(lt(x, PIECES_END), near, (): Value<K>[] => waves(x, orders, -1 / 4));
}

const BOUNDS: PerPrecision<string> = {
  f32: '9 ulp for |x| < 8; beyond, absolute 2.2e-6',
  f64: '7 ulp for |x| < 8; beyond, absolute 5e-12',
};

function inBothPrecisions(name: string, meaning: string, body: (x: Value<Real>) => Value<Real>): Builtin[] {
  return REALS.map(
    (kind: Real): Builtin =>
      define({ name: name + FORMATS[kind].suffix, params: [kind], result: kind, meaning, bound: BOUNDS[kind], body }),
  );
}

const Y_ENDS = 'A zero gives -inf, +inf gives +0, and a negative number NaN.';

export const cylinderFunctions: readonly Builtin[] = [
  ...inBothPrecisions(
    'j0',
    'The Bessel function J0. A zero gives 1, and an infinity +0.',
    (x: Value<Real>): Value<Real> => firstKind(abs(x), [0])[0],
  ),
  ...inBothPrecisions(
    'j1',
    'The Bessel function J1. A zero or an infinity gives the zero of its sign.',
    (x: Value<Real>): Value<Real> => timesSignOf(firstKind(abs(x), [1])[0], x),
  ),
  ...inBothPrecisions(
    'y0',
    `The Bessel function Y0. ${Y_ENDS}`,
    (x: Value<Real>): Value<Real> => secondKind(x, [0])[0],
  ),
  ...inBothPrecisions(
    'y1',
    `The Bessel function Y1. ${Y_ENDS}`,
    (x: Value<Real>): Value<Real> => secondKind(x, [1])[0],
  ),
];
