/** Trigonometric, hyperbolic, exponential and logarithmic functions. */

import { mpfr, mul, pi, type Term } from '../harness/mpfr.ts';
import {
  alone,
  direct,
  each,
  isSpecial,
  type Oracle,
  type Precision,
  type RealFunction,
  type Region,
  realOracles,
} from '../harness/oracle.ts';
import {
  around,
  between,
  coarse,
  eitherSign,
  integers,
  leastExponent,
  magnitudes,
  oneOf,
  positives,
  subnormals,
  times,
} from '../harness/random.ts';
import { vectors } from './power-root.ts';

// The remainder by 2 is exact. Where the result is rational, a rounded pi would spoil it.
function sinPi(x: number): Term {
  const turn = x % 2;
  if (Number.isInteger(turn)) return x * 0;
  return Number.isInteger(2 * turn) ? Math.sign(Math.sin(Math.PI * turn)) : mpfr('sin', mul(pi(), turn));
}

function cosPi(x: number): Term {
  const turn = x % 2;
  return Number.isInteger(2 * turn) ? Math.round(Math.cos(Math.PI * turn)) : mpfr('cos', mul(pi(), turn));
}

export function trig(precision: Precision): Oracle[] {
  const { format, pick } = precision;
  const small = eitherSign(magnitudes(-format.precision - 3, 0));
  const radians = alone(
    between(-10, 10),
    small,
    eitherSign(magnitudes(3, 40)),
    eitherSign(magnitudes(40, format.maxExponent + 1)),
    around(times(integers(-200, 200), Math.PI / 4), format),
    times(integers(1, 2 ** 12), Math.PI / 2),
    times(integers(1, 2 ** 31), Math.PI / 2),
  );
  const halfTurns: Pick<RealFunction, 'regions' | 'unsignedZero' | 'bound'> = {
    regions: alone(
      between(-4, 4),
      small,
      coarse(6, 0, 6),
      around(times(integers(-99, 99), 0.25), format),
      eitherSign(magnitudes(0, format.precision + 2)),
    ),
    unsignedZero: (x: number): boolean => x !== 0,
    bound: pick(1, 2),
  };
  const unit = alone(between(-1, 1), small, eitherSign(around(oneOf(1, 0.5, Math.SQRT1_2), format)));
  return realOracles(precision, {
    sin: { exact: direct('sin'), bound: 2, regions: radians },
    cos: { exact: direct('cos'), bound: 2, regions: radians },
    sincos: { exact: [direct('sin'), direct('cos')], bound: 2, regions: radians },
    tan: { exact: direct('tan'), bound: pick(4, 2), regions: radians },
    sinpi: { exact: sinPi, ...halfTurns },
    cospi: { exact: cosPi, ...halfTurns },
    sincospi: { exact: [sinPi, cosPi], ...halfTurns },
    asin: { exact: direct('asin'), bound: 2, regions: unit },
    acos: { exact: direct('acos'), bound: 2, regions: unit },
    atan: {
      exact: direct('atan'),
      bound: 2,
      regions: alone(between(-10, 10), small, between(-2, 2), eitherSign(magnitudes(0, 64))),
    },
    atan2: {
      exact: direct('atan2'),
      // A quotient can be a tie between subnormal floats, from which its arctangent differs by 2^-300.
      precision: pick(384, undefined),
      bound: pick(3, 2),
      regions: [...vectors(format, 2), each(eitherSign(subnormals(format)), between(-2, 2))],
      isSpecialCase: (y: number, x: number): boolean => isSpecial(y) || isSpecial(x),
    },
  });
}

/** For a function that grows like 2^(x / unit): everywhere up to overflow and underflow, and most densely there. */
export function growth({ format }: Precision, unit: number): Region[] {
  const [least, top] = [leastExponent(format), format.maxExponent + 1];
  return alone(
    between(-10, 10),
    between(-1, 1),
    eitherSign(magnitudes(-format.precision - 3, 0)),
    times(between(least - 2, top + 2), unit),
    times(between(least - 2, least + format.precision + 1), unit),
    eitherSign(times(between(top - 1, top + 2), unit)),
    around(times(integers(-130, 130), unit / 2), format),
  );
}

export function hyperbolic(precision: Precision): Oracle[] {
  const { format, pick } = precision;
  const small = eitherSign(magnitudes(-format.precision - 3, 0));
  const nearOne = around(oneOf(1), format);
  return realOracles(precision, {
    sinh: { exact: direct('sinh'), bound: pick(3, 2), regions: growth(precision, Math.LN2) },
    cosh: { exact: direct('cosh'), bound: pick(2, 1), regions: growth(precision, Math.LN2) },
    tanh: {
      exact: direct('tanh'),
      bound: pick(2, 1),
      regions: alone(between(-10, 10), between(-1.5, 1.5), small, between(-25, 25)),
    },
    asinh: {
      exact: direct('asinh'),
      bound: 3,
      regions: alone(between(-10, 10), between(-2, 2), small, eitherSign(magnitudes(0, 70))),
    },
    acosh: {
      exact: direct('acosh'),
      bound: pick(4, 3),
      regions: alone(between(1, 10), between(1, 2), nearOne, magnitudes(0, 70)),
    },
    atanh: { exact: direct('atanh'), bound: pick(3, 2), regions: alone(between(-1, 1), small, eitherSign(nearOne)) },
  });
}

export function logarithmRegions({ format }: Precision): Region[] {
  return alone(
    magnitudes(-10, 10),
    between(0.5, 2),
    around(oneOf(1, Math.SQRT2, 10), format),
    positives(format),
    subnormals(format),
  );
}

export function expLog(precision: Precision): Oracle[] {
  const { format, pick } = precision;
  const regions = logarithmRegions(precision);
  return realOracles(precision, {
    exp: { exact: direct('exp'), bound: pick(2, 1), regions: growth(precision, Math.LN2) },
    exp2: { exact: direct('exp2'), bound: pick(2, 1), regions: growth(precision, 1) },
    exp10: { exact: direct('exp10'), bound: pick(2, 1), regions: growth(precision, Math.log10(2)) },
    expm1: { exact: direct('expm1'), bound: 1, regions: growth(precision, Math.LN2) },
    log: { exact: direct('log'), bound: 1, regions },
    log2: { exact: direct('log2'), bound: 1, regions },
    log10: { exact: direct('log10'), bound: pick(2, 1), regions },
    log1p: {
      exact: direct('log1p'),
      bound: 1,
      regions: alone(
        between(-0.5, 4),
        between(-1, 1),
        eitherSign(magnitudes(-60, 0)),
        around(oneOf(-1), format),
        positives(format),
      ),
    },
  });
}
