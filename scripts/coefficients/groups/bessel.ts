import { MODIFIED_CENTRE, MODIFIED_END, MODIFIED_SERIES_END } from '../../../src/builtin/bessel/ranges.ts';
import { PIECES_END, PIECES_START } from '../../../src/builtin/error-gamma/ranges.ts';
import { entry, headAndTail, polynomialEntry } from '../both-precisions.ts';
import type { Entry, Group } from '../group.ts';
import { type Big, big, PI, type Precision, type Shape } from '../lawson.ts';
import { piecewiseEntry } from '../piecewise.ts';

type Order = 0 | 1;

const firstKind = (order: Order, x: Big): Big => (order ? x.j1() : x.j0());
const secondKind = (order: Order, x: Big): Big => (order ? x.y1() : x.y0());

/** The power series, whose terms are all positive. */
function modified(order: Order, x: Big): Big {
  const ratio = x.mul(x).div(4);
  let term = order ? x.div(2) : big(1);
  let sum = term;
  for (let k = 1; term.exponent() > sum.exponent() - 120; k++) {
    term = term.mul(ratio).div(k * (k + order));
    sum = sum.add(term);
  }
  return sum;
}

const FAR: Shape['interval'] = [0, 1 / (PIECES_END * PIECES_END)];

/** Far out the error that matters is absolute, so it may grow as the waves shrink. */
const decay = (w: Big): Big => w.invSqrt().div(PIECES_END).sqrt();

function modulus(order: Order): Shape {
  return {
    interval: FAR,
    target: (w: Big): Big => {
      const x = w.invSqrt();
      return firstKind(order, x).pow(2).add(secondKind(order, x).pow(2)).mul(x).sqrt().mul(PI);
    },
    unit: (w: Big, value: Big): Big => value.mul(decay(w)),
  };
}

function phase(order: Order): Shape {
  return {
    interval: FAR,
    target: (w: Big): Big => {
      const x = w.invSqrt();
      const leading = x.sub(PI.mul(order / 2 + 0.25));
      const [j, y, cos, sin] = [firstKind(order, x), secondKind(order, x), leading.cos(), leading.sin()];
      return y
        .mul(cos)
        .sub(j.mul(sin))
        .div(j.mul(cos).add(y.mul(sin)))
        .atan()
        .mul(x)
        .div(PI);
    },
    unit: (w: Big): Big => w.invSqrt().mul(decay(w)).div(PI),
  };
}

/** One of the two series in Y0 = A ln(x) + B and Y1 = x (A ln(x) + B) - 2 / (pi x). */
function nearZero(order: Order, series: 'A' | 'B'): Shape {
  const factor = (x: Big): Big => (order ? x : big(1));
  const logarithmic = (x: Big): Big => firstKind(order, x).mul(2).div(PI);
  const regular = (x: Big): Big =>
    secondKind(order, x)
      .sub(logarithmic(x).mul(x.ln()))
      .add(big(2 * order).div(PI.mul(x)));
  return {
    interval: [0, PIECES_START * PIECES_START],
    target: (z: Big): Big => (series === 'A' ? logarithmic : regular)(z.sqrt()).div(factor(z.sqrt())),
    unit: (z: Big): Big =>
      secondKind(order, z.sqrt())
        .div(factor(z.sqrt()))
        .div(series === 'A' ? z.sqrt().ln() : 1),
  };
}

function modifiedSeries(order: Order): Shape {
  return {
    interval: [0, MODIFIED_SERIES_END * MODIFIED_SERIES_END],
    constant: big(order ? 0.5 : 1),
    target: (z: Big): Big => modified(order, z.sqrt()).div(order ? z.sqrt() : 1),
  };
}

function modifiedFar(order: Order, precision: Precision): Shape {
  return {
    interval: [1 / MODIFIED_END[precision] - MODIFIED_CENTRE, 1 / MODIFIED_SERIES_END - MODIFIED_CENTRE],
    target: (centred: Big): Big => {
      const x = big(1).div(centred.add(MODIFIED_CENTRE));
      return modified(order, x).mul(x.sqrt()).div(x.exp());
    },
  };
}

function entriesOf(order: Order): Entry[] {
  const [j, y, i] = [`J${order}`, `Y${order}`, `I${order}`];
  const form = order ? 'Y1(x) = x (A ln(x) + B) - 2 / (pi x)' : 'Y0(x) = A ln(x) + B';
  const nearDegrees = { f32: 3 - order, f64: 6 - order };
  return [
    polynomialEntry(
      `MODULUS_${order}`,
      `pi sqrt(x (${j}^2 + ${y}^2)) in 1 / x^2.`,
      { f32: 2, f64: 8 },
      (): Shape => modulus(order),
    ),
    polynomialEntry(
      `PHASE_${order}`,
      `x / pi times what the phase of ${j} + i ${y} adds to x - ${2 * order + 1} pi / 4, in 1 / x^2.`,
      { f32: 2, f64: 8 },
      (): Shape => phase(order),
    ),
    polynomialEntry(`${y}_LOGARITHMIC`, `The A of ${form}, in x^2.`, nearDegrees, (): Shape => nearZero(order, 'A')),
    polynomialEntry(`${y}_REGULAR`, `The B of ${form}, in x^2.`, nearDegrees, (): Shape => nearZero(order, 'B')),
    polynomialEntry(
      `${i}_SERIES`,
      `${i}(x)${order ? ' / x' : ''} in x^2.`,
      { f32: 10, f64: 16 - order },
      (): Shape => modifiedSeries(order),
    ),
    polynomialEntry(
      `${i}_FAR`,
      `${i}(x) sqrt(x) / exp(x) in 1 / x less its centre.`,
      { f32: 4, f64: 17 },
      (precision: Precision): Shape => modifiedFar(order, precision),
    ),
    piecewiseEntry(`${j}_PIECES`, `${j}(x), from zero.`, (x: Big): Big => firstKind(order, x), true),
    piecewiseEntry(`${y}_PIECES`, `${y}(x).`, (x: Big): Big => secondKind(order, x)),
  ];
}

const group: Group = {
  output: 'bessel/coefficients.ts',
  entries: (): Entry[] => [
    entry('ONE_OVER_PI', '1 / pi in two parts.', (precision: Precision): number[] =>
      headAndTail(big(1).div(PI), precision),
    ),
    ...entriesOf(0),
    ...entriesOf(1),
  ],
};

export default group;
