import {
  ERF_END,
  ERF_SERIES_END,
  ERFC_END,
  ERFC_POLE,
  INVERSE_CENTRE,
  INVERSE_SHORT_TAIL_CENTRE,
  INVERSE_TAIL_CENTRE,
  INVERSE_TAIL_EXPONENT,
  NORMCDF_END,
  NORMCDF_POLE,
} from '../../../src/builtin/error-gamma/ranges.ts';
import { type ByPrecision, polynomialEntry } from '../both-precisions.ts';
import type { Entry, Group } from '../group.ts';
import { type Big, big, fitPolynomial, nearest, PI, type Precision, type Shape } from '../lawson.ts';

const ROOT_PI = PI.sqrt();
const LN_2 = big(2).ln();

/** Far out, where exp(x^2) would overflow even MPFR, by Laplace's continued fraction. */
function erfcx(x: Big): Big {
  if (x.lessThan(30)) return x.erfc().mul(x.mul(x).exp());
  let denominator = x;
  for (let k = 30; k > 0; k--) denominator = x.add(big(k / 2).div(denominator));
  return big(1).div(denominator.mul(ROOT_PI));
}

/** The x > 0 with ln(1 - erf(x)^2) = logarithm, by Newton's method on ln(erfc(x)). */
function inverseAt(logarithm: Big): Big {
  const z = logarithm.exp();
  const goal = z.div(big(1).sub(z).sqrt().add(1)).ln();
  let x = logarithm.neg().sqrt();
  for (let step = 0; step < 7; step++) {
    const scaled = erfcx(x);
    x = x.add(scaled.ln().sub(x.mul(x)).sub(goal).mul(scaled).mul(ROOT_PI).div(2));
  }
  return x;
}

function erfSeries(): Shape {
  return {
    interval: [0, ERF_SERIES_END ** 2],
    target: (square: Big): Big => square.sqrt().erf().div(square.sqrt()).sub(1),
    unit: (_: Big, value: Big): Big => value.add(1),
  };
}

/** An error here counts in proportion to erfc, but is never let grow so far that erf misses 1 at the end. */
function erfExponent(precision: Precision): Shape {
  const base = precision === 'f32' ? LN_2 : big(1);
  const floor = big(ERF_END[precision]).erfc().mul(4);
  return {
    interval: [ERF_SERIES_END, ERF_END[precision]],
    target: (x: Big): Big => x.erfc().ln().div(base),
    unit: (x: Big): Big => big(1).div(x.erfc().add(floor).mul(base)),
  };
}

/** The P of (1 + slope x) erfcx(x / spread) = 1 + q P(q - 1/2), where q = x / (x + pole), for x up to `end`. */
function flattened(
  poles: ByPrecision<number>,
  ends: ByPrecision<number> | undefined,
  slope: number,
  spread: Big,
): (precision: Precision) => Shape {
  return (precision: Precision): Shape => ({
    interval: [-0.5, ends ? ends[precision] / (ends[precision] + poles[precision]) - 0.5 : 0.5],
    target: (centred: Big): Big => {
      const q = centred.add(0.5);
      const x = q.mul(poles[precision]).div(big(1).sub(q));
      return erfcx(x.div(spread)).mul(x.mul(slope).add(1)).sub(1).div(q);
    },
    unit: (centred: Big, value: Big): Big => value.add(big(1).div(centred.add(0.5))),
  });
}

const TAIL_LOGARITHM = LN_2.mul(INVERSE_TAIL_EXPONENT).toNumber();

/** erfinv(y) / y from ln(1 - y^2). */
const ratio = (logarithm: Big): Big => inverseAt(logarithm).div(big(1).sub(logarithm.exp()).sqrt());

function inverseCentral(precision: Precision): Shape {
  if (precision === 'f32') return { interval: [INVERSE_TAIL_EXPONENT, 0], target: (v: Big): Big => ratio(v.mul(LN_2)) };
  return {
    interval: [TAIL_LOGARITHM - INVERSE_CENTRE, -INVERSE_CENTRE],
    target: (v: Big): Big => ratio(v.add(INVERSE_CENTRE)),
  };
}

/** The degree is even and the last coefficient positive, so that -inf gives +inf. */
function inverseShortTail(): Entry {
  const reach = INVERSE_TAIL_EXPONENT - INVERSE_SHORT_TAIL_CENTRE;
  const target = (v: Big): Big => ratio(v.add(INVERSE_SHORT_TAIL_CENTRE).mul(LN_2));
  const { coefficients, log2Error } = fitPolynomial({
    interval: [-reach, reach],
    target,
    precision: 'f32',
    degree: 10,
  });
  const comment = `erfinv(y) / y in log2(1 - y^2) less its centre, for the tail of f32. Error 2^${log2Error.toFixed(1)}.`;
  return { name: 'INVERSE_SHORT_TAIL_F32', comment, value: coefficients };
}

const ROOT_LN_2 = nearest(LN_2.sqrt(), 'f32');

function inverseTail(precision: Precision): Shape {
  const single = precision === 'f32';
  const centre = INVERSE_TAIL_CENTRE[precision];
  const root = (v: Big): Big => v.add(centre).pow(single ? -1 : -2);
  const leading = (v: Big): Big => root(v).mul(single ? ROOT_LN_2 : 1);
  const variable = (w: number): number => 1 / Math.sqrt(single ? w : Math.sqrt(w)) - centre;
  return {
    interval: single ? [variable(149), variable(-INVERSE_TAIL_EXPONENT)] : [variable(745), variable(-TAIL_LOGARITHM)],
    target: (v: Big): Big =>
      inverseAt(
        root(v)
          .pow(2)
          .mul(single ? LN_2 : 1)
          .neg(),
      ).sub(leading(v)),
    unit: (v: Big, value: Big): Big => value.add(leading(v)),
  };
}

const group: Group = {
  output: 'error-gamma/erf-coefficients.ts',
  entries: (): Entry[] => [
    polynomialEntry('ERF_SERIES', 'erf(x) / x - 1 in x^2.', { f32: 5, f64: 11 }, erfSeries),
    polynomialEntry('ERF_EXPONENT', 'log2(erfc(x)) in f32, and ln(erfc(x)) in f64.', { f32: 5, f64: 16 }, erfExponent),
    polynomialEntry(
      'ERFC',
      'The P of (1 + 2x) erfcx(x) = 1 + q P(q - 1/2), while erfc is not zero.',
      { f32: 8, f64: 20 },
      flattened(ERFC_POLE, ERFC_END, 2, big(1)),
    ),
    polynomialEntry(
      'ERFCX',
      'As ERFC, but for all x.',
      { f32: 10, f64: 22 },
      flattened(ERFC_POLE, undefined, 2, big(1)),
    ),
    polynomialEntry(
      'NORMCDF',
      'The P of (1 + x) erfcx(x / sqrt(2)) = 1 + q P(q - 1/2).',
      { f32: 8, f64: 20 },
      flattened(NORMCDF_POLE, NORMCDF_END, 1, big(2).sqrt()),
    ),
    polynomialEntry(
      'INVERSE_CENTRAL',
      'erfinv(y) / y in log2(1 - y^2) for f32, and in ln(1 - y^2) less its centre for f64.',
      { f32: 9, f64: 21 },
      inverseCentral,
    ),
    polynomialEntry(
      'INVERSE_TAIL',
      'For f32, erfinv(y) - sqrt(w) ROOT_LN_2 in w^(-1/2) less its centre, where w = -log2(1 - y^2). For f64, erfinv(y) - sqrt(w) in w^(-1/4) less its centre, where w = -ln(1 - y^2).',
      { f32: 8, f64: 38 },
      inverseTail,
    ),
    inverseShortTail(),
    { name: 'ROOT_2', comment: 'sqrt(2).', value: nearest(big(2).sqrt(), 'f64') },
    { name: 'ROOT_LN_2', comment: 'sqrt(ln(2)) in f32.', value: ROOT_LN_2 },
  ],
};

export default group;
