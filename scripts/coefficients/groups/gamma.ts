import {
  GAMMA_TABLE_END,
  GAMMA_TABLE_SCALE,
  GAMMA_TABLE_START,
  PIECES_END,
  PIECES_START,
} from '../../../src/builtin/error-gamma/ranges.ts';
import { entry, headAndTail, polynomialEntry } from '../both-precisions.ts';
import type { Entry, Group } from '../group.ts';
import { type Big, big, nearest, PI, type Precision, type Shape } from '../lawson.ts';
import { piecewiseEntry } from '../piecewise.ts';

const HALF_LN_TWO_PI = PI.mul(2).ln().div(2);

/** What Stirling's formula leaves of ln(Gamma(x)). */
const stirlingRest = (x: Big): Big => x.lngamma().sub(x.sub(0.5).mul(x.ln())).add(x).sub(HALF_LN_TWO_PI);

/** x stirlingRest(x) in 1 / x^2, from `start` on. The error in the rest is compared with `size`. */
function stirling(start: number, size: number): () => Shape {
  return (): Shape => ({
    interval: [0, 1 / (start * start)],
    target: (w: Big): Big => stirlingRest(w.invSqrt()).mul(w.invSqrt()),
    unit: (w: Big): Big => w.invSqrt().mul(size),
  });
}

function sinePi(): Shape {
  return {
    // A little over a half: the Bessel functions find the nearest half turn only roughly.
    interval: [0, 0.26],
    constant: big(1),
    target: (square: Big): Big => square.sqrt().mul(PI).sin().div(square.sqrt().mul(PI)),
  };
}

function lgammaNearZero(): Shape {
  return {
    interval: [0, PIECES_START],
    target: (x: Big): Big => x.add(1).lngamma().div(x),
    unit: (x: Big): Big => x.lngamma().div(x),
  };
}

function reciprocalGamma(): Shape {
  return { interval: [-0.5, 0.5], constant: big(1), target: (r: Big): Big => big(1).div(r.add(1).gamma()) };
}

/** The error is that in (2x - 1) atanh(s), where 2x - 1 is about 1 / (2s) at the most. */
function atanhRest(): Shape {
  const largest = 0.5 / (2 * GAMMA_TABLE_START - 0.5);
  return {
    interval: [0, largest * largest],
    target: (square: Big): Big => square.sqrt().atanh().div(square.sqrt()).sub(1).div(square).mul(2),
    unit: (square: Big): Big => big(4).div(square),
  };
}

function gammaRow(n: number, precision: Precision): number[] {
  const exact = big(n).gamma().div(GAMMA_TABLE_SCALE[precision]);
  const scaled = nearest(exact, precision);
  const offset = exact
    .div(scaled)
    .ln()
    .sub(stirlingRest(big(n)));
  return [scaled, nearest(offset, precision), ...headAndTail(big(n).ln(), precision)];
}

function gammaTable(precision: Precision): number[] {
  const length = GAMMA_TABLE_END[precision] - GAMMA_TABLE_START + 1;
  return Array.from({ length }, (_: unknown, row: number): number[] =>
    gammaRow(GAMMA_TABLE_START + row, precision),
  ).flat();
}

const group: Group = {
  output: 'error-gamma/gamma-coefficients.ts',
  entries: (): Entry[] => [
    polynomialEntry('SINE_PI', 'sin(pi r) / (pi r) in r^2.', { f32: 4, f64: 8 }, sinePi),
    polynomialEntry('LGAMMA_NEAR_ZERO', 'ln(Gamma(1 + x)) / x.', { f32: 5, f64: 14 }, lgammaNearZero),
    polynomialEntry(
      'LGAMMA_STIRLING',
      "x times the rest of Stirling's formula, in 1 / x^2.",
      { f32: 1, f64: 4 },
      stirling(PIECES_END, 8),
    ),
    entry('STIRLING_CONSTANT', '(ln(2 pi) - 1) / 2.', (precision: Precision): number =>
      nearest(HALF_LN_TWO_PI.sub(0.5), precision),
    ),
    polynomialEntry(
      'GAMMA_STIRLING',
      'As LGAMMA_STIRLING, but from a lower x, and to an absolute error.',
      { f32: 2, f64: 11 },
      stirling(GAMMA_TABLE_START - 0.5, 1),
    ),
    polynomialEntry('RECIPROCAL_GAMMA', '1 / Gamma(1 + r) for |r| <= 1/2.', { f32: 8, f64: 14 }, reciprocalGamma),
    polynomialEntry('ATANH_REST', '2 (atanh(s) - s) / s^3 in s^2.', { f32: 1, f64: 4 }, atanhRest),
    entry(
      'GAMMA_AT_INTEGERS',
      "For each n: Gamma(n) scaled; the logarithm of its rounding error, less the rest of Stirling's formula; and ln(n) in two parts.",
      gammaTable,
    ),
    piecewiseEntry('LGAMMA_PIECES', 'ln(Gamma(x)).', (x: Big): Big => x.lngamma()),
  ],
};

export default group;
