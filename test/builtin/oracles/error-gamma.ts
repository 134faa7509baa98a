/** Error and gamma functions. */

import { add, div, logGamma, mpfr, mul, pi, sub, type Term, toNumber } from '../harness/mpfr.ts';
import { alone, direct, type Oracle, type Precision, realOracles, type Tolerance } from '../harness/oracle.ts';
import { around, between, eitherSign, integers, leastExponent, magnitudes, oneOf } from '../harness/random.ts';

const rootPi = (): Term => mpfr('sqrt', pi());
const minusRootTwo = (): Term => mpfr('neg', mpfr('sqrt', 2));

/** The derivative of erf. */
const slope = (x: Term): Term => div(2, mul(rootPi(), mpfr('exp', mul(x, x))));

/** Newton's method, until the step is so small that the next would be below 2^-80. */
function solve(start: Term, step: (x: Term) => Term): Term {
  let x = start;
  for (let iteration = 0; iteration < 50; iteration++) {
    const change = step(x);
    x = sub(x, change);
    if (!(Math.abs(toNumber(div(change, x))) > 2 ** -40)) return x;
  }
  throw new Error("Newton's method does not converge");
}

function inverseErf(y: number): Term {
  if (y === 0 || Number.isNaN(y)) return y;
  if (Math.abs(y) > 0.5) return mul(Math.sign(y), inverseErfc(1 - Math.abs(y)));
  return solve(y, (x: Term): Term => div(sub(mpfr('erf', x), y), slope(x)));
}

/** The subtractions from 1 and 2 are exact. In the tail it solves log erfc(x) = log y, which is nearly a parabola. */
function inverseErfc(y: number): Term {
  if (!(y > 0)) return y === 0 ? Infinity : NaN;
  if (y > 1.5) return mpfr('neg', inverseErfc(2 - y));
  if (y >= 0.5) return inverseErf(1 - y);
  return solve(Math.sqrt(-Math.log(y)), (x: Term): Term => {
    const tail = mpfr('erfc', x);
    return div(mul(mpfr('log', div(y, tail)), tail), slope(x));
  });
}

/** Past 30 the asymptotic series is used: its 24th term is below 2^-150 there. */
function scaledErfc(x: number): Term {
  if (!(x > 30)) return mul(mpfr('exp', mul(x, x)), mpfr('erfc', x));
  const ratio = div(-0.5, mul(x, x));
  let series: Term = 1;
  for (let k = 24; k > 0; k--) series = add(1, mul(mul(series, ratio), 2 * k - 1));
  return div(series, mul(x, rootPi()));
}

export function errorGamma(precision: Precision): Oracle[] {
  const { format, pick } = precision;
  const small = eitherSign(magnitudes(-format.precision - 3, 0));
  const tails = [magnitudes(-20, 0), magnitudes(leastExponent(format), 0)];
  // Where erfc underflows, and where gamma overflows and, on the other side, underflows.
  const [erfcEnd, gammaEnd] = [pick(10.2, 27.4), pick(36, 172)];
  const inverse = { slowness: 8, unsignedZero: (x: number): boolean => x !== 0 };
  const lgammaBound = ([x]: number[]): Tolerance =>
    x >= pick(-10.001, -23.0001) && x <= pick(-2.264, -2.2637)
      ? { absolute: pick(2 ** -16, 2 ** -44) }
      : { ulps: pick(6, 4) };
  return realOracles(precision, {
    erf: { exact: direct('erf'), bound: 2, regions: alone(between(-3, 3), small, between(-1.5, 1.5), between(-7, 7)) },
    erfc: {
      exact: direct('erfc'),
      bound: pick(4, 5),
      slowness: 2,
      regions: alone(between(-3, 5), small, between(-7, erfcEnd), between(erfcEnd - 1.5, erfcEnd)),
    },
    erfcx: {
      exact: scaledErfc,
      bound: 4,
      slowness: 2,
      regions: alone(
        between(-3, 10),
        small,
        between(-erfcEnd, 50),
        magnitudes(3, 40),
        magnitudes(format.maxExponent - 4, format.maxExponent + 1),
      ),
    },
    normcdf: {
      exact: (x: number): Term => div(mpfr('erfc', div(x, minusRootTwo())), 2),
      bound: 5,
      slowness: 2,
      regions: alone(
        between(-5, 5),
        small,
        between(-Math.SQRT2 * erfcEnd, 9),
        between(-Math.SQRT2 * erfcEnd, -1.25 * erfcEnd),
      ),
    },
    erfinv: {
      exact: inverseErf,
      bound: pick(2, 5),
      ...inverse,
      regions: alone(between(-1, 1), small, eitherSign(around(oneOf(1), format))),
    },
    erfcinv: {
      exact: inverseErfc,
      bound: pick(4, 6),
      ...inverse,
      regions: alone(between(0, 2), ...tails, around(oneOf(1, 2), format)),
    },
    normcdfinv: {
      exact: (p: number): Term => mul(inverseErfc(2 * p), minusRootTwo()),
      bound: pick(5, 8),
      ...inverse,
      regions: alone(between(0, 1), ...tails, around(oneOf(0.5, 1), format)),
    },
    tgamma: {
      exact: direct('gamma'),
      bound: pick(5, 10),
      slowness: 2,
      regions: alone(
        between(0, 20),
        small,
        between(-6, 6),
        between(-gammaEnd - 14, gammaEnd),
        around(integers(-gammaEnd - 12, 3), format),
      ),
    },
    lgamma: {
      exact: logGamma,
      bound: lgammaBound,
      slowness: 2,
      regions: alone(
        between(0, 20),
        small,
        between(0, 3),
        between(-30, 0),
        around(oneOf(1, 2), format),
        around(integers(-40, -1), format),
        eitherSign(magnitudes(3, format.precision + 1)),
        magnitudes(format.maxExponent - 12, format.maxExponent),
      ),
    },
  });
}
