/**
 * lgamma and tgamma. Both come from lgamma(z) on z >= 1. Below 1, z is 1 + |x|, and Gamma(x) is Gamma(z) / x for a
 * positive x and pi / (sin(pi x) Gamma(z)) for a negative one.
 */

import {
  abs,
  add,
  and,
  type Builtin,
  choose,
  copySign,
  divRounded,
  eq,
  type F32,
  type F64,
  f32,
  floatBits,
  fma,
  le,
  lt,
  neg,
  not,
  polynomial,
  rarely,
  rcpRounded,
  returnIf,
  select,
  sub,
  whileLoop,
} from '../builder/index.ts';
import { defineEstimated } from './define.ts';
import { atMost, expEstimate, expPair } from './exp.ts';
import { magnitude, nearestInteger, times, widen } from './instructions.ts';
import { logEstimate, logPair } from './log.ts';
import * as pair from './pair.ts';
import { binadePieces } from './pieces.ts';
import { returnIfAgreed, returnIfDecided, roundPair, TOLERANCE } from './rounding.ts';
import { LGAMMA, LN_ROOT_TWO_PI, STIRLING_SERIES } from './tables/gamma.ts';
import { PI } from './tables/trig.ts';
import { sinpiEstimate, sinpiPair, withinOneTurn } from './trig.ts';

/** Where the table ends. */
const STIRLING_START = 64;
/** Where the series is good enough for a pair. */
const STIRLING_PAIR_START = 16;
/** Beyond this size, tgamma is infinite or rounds to zero. */
const TGAMMA_REACH = 60;
/** From here up, tgamma is not subnormal. */
const TGAMMA_NORMAL_START = -33;
/** For a negative x, the error of lgamma's estimate is within the tolerance of this, but not of a lesser result. */
const CANCELLATION = 0.5;

const lgammaPieces = binadePieces('lgamma_pieces', LGAMMA);
const stirlingSeries = pair.series('stirling_series', STIRLING_SERIES);

/** For z in [1, 64). Adding 0 makes the zero at 1 positive. */
const tabulated = (z: F64): F64 => fma(times(sub(z, 1), sub(z, 2)), lgammaPieces(z), 0);

function stirling(z: F64): F64 {
  const inverse = rcpRounded(z);
  const terms = STIRLING_SERIES.slice(0, 2).map(([high]) => high);
  const correction = fma(inverse, polynomial(times(inverse, inverse), terms), LN_ROOT_TWO_PI[0]);
  return fma(sub(z, 0.5), logEstimate(z), sub(correction, z));
}

/** For z > 0. A small z is stepped up to where Stirling's series serves. */
const positiveLgammaPair: (z: pair.Term) => pair.Pair = pair.shared('lgamma_pair', (start) => {
  const [zHigh, zLow, productHigh, productLow] = whileLoop(
    [...start, ...pair.of(1)],
    ([high]) => lt(high, STIRLING_PAIR_START),
    ([high, low, ...product]) => [...pair.add([high, low], 1), ...pair.mul(product, [high, low])],
  );
  const z: pair.Pair = [zHigh, zLow];
  const inverse = pair.div(1, z);
  const correction = pair.add(pair.mul(inverse, stirlingSeries(pair.mul(inverse, inverse))), LN_ROOT_TWO_PI);
  const leading = pair.sub(pair.mul(pair.add(z, -0.5), logPair(z)), z);
  return pair.sub(pair.add(leading, correction), logPair([productHigh, productLow]));
});

/** ln |Gamma(x)|, to 2^-94 or that share of it, for a finite x that is no pole. */
function lgammaPair(x: F32): pair.Pair {
  const wide = widen(x);
  const reflected = (): pair.Pair => {
    const sine = sinpiPair(widen(magnitude(withinOneTurn(x))));
    return pair.sub(logPair(pair.div(PI, sine)), positiveLgammaPair(pair.sub(1, wide)));
  };
  return choose(lt(wide, 0), reflected, () => positiveLgammaPair(wide));
}

/** The z that is described above. */
const shifted = (x: F32, size: F64): F64 => select(lt(x, 1), add(size, 1), size);

/** For x < 1, the d for which Gamma(x) is Gamma(z) / d or 1 / (d Gamma(z)). It is zero at the poles. */
function divisorOf(x: F32): F64 {
  return choose(lt(floatBits(x), 0), () => times(sinpiEstimate(x, withinOneTurn(x)), 1 / PI[0]), widen(x));
}

const lgammaf = defineEstimated('lgammaf', {
  estimate: (x) => {
    const z = shifted(x, widen(magnitude(x)));
    const large = (): F64 => {
      returnIf(not(lt(magnitude(x), Infinity)), () => magnitude(x));
      return stirling(z);
    };
    const ofZ = choose(rarely(not(lt(z, STIRLING_START))), large, () => tabulated(z));
    const belowOne = (): F64 => {
      const divisor = abs(divisorOf(x));
      returnIf(rarely(eq(divisor, 0)), f32(Infinity));
      return sub(select(lt(floatBits(x), 0), neg(ofZ), ofZ), logEstimate(divisor));
    };
    return choose(lt(x, 1), belowOne, ofZ);
  },
  isUnusual: (x, estimate) => and(lt(x, 0), lt(abs(estimate), CANCELLATION)),
  settle: (x, estimate) => {
    const error = times(add(abs(estimate), CANCELLATION), TOLERANCE);
    returnIfAgreed(sub(estimate, error), add(estimate, error));
    return roundPair(lgammaPair(x));
  },
});

const tgammaf = defineEstimated('tgammaf', {
  estimate: (x) => {
    const logarithm = tabulated(shifted(x, widen(atMost(magnitude(x), TGAMMA_REACH))));
    const power = expEstimate(select(lt(floatBits(x), 0), neg(logarithm), logarithm));
    const belowOne = (): F64 => {
      returnIf(rarely(and(le(x, -1), eq(nearestInteger(x), x))), f32(Number.NaN));
      return divRounded(power, divisorOf(x));
    };
    return choose(lt(x, 1), belowOne, power);
  },
  isUnusual: (x) => lt(x, TGAMMA_NORMAL_START),
  settle: (x, estimate) => {
    returnIfDecided(estimate);
    return roundPair(pair.scale(expPair(lgammaPair(x)), copySign(1, estimate)));
  },
});

export const gamma: readonly Builtin[] = [lgammaf, tgammaf];
