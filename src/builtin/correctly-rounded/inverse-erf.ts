/** erfinv, erfcinv and normcdfinv, which differ only in how they state their argument. */

import {
  abs,
  type Builtin,
  choose,
  copySign,
  eq,
  type F32,
  type F64,
  f64,
  fma,
  ge,
  gt,
  not,
  rarely,
  realPtx,
  returnIf,
  select,
  sub,
} from '../builder/index.ts';
import { defineEstimated } from './define.ts';
import { erfcPair, smallErfPair } from './erf.ts';
import { expEstimate } from './exp.ts';
import { magnitude, narrow, times, widen } from './instructions.ts';
import { logEstimate } from './log.ts';
import * as pair from './pair.ts';
import { binadePieces } from './pieces.ts';
import { roundPair } from './rounding.ts';
import { ERFC_INVERSE, HALF_ROOT_PI, ROOT_TWO } from './tables/erf.ts';

/** What is known of the z that is sought. Whichever of the two is less than 1/2 in size is exact. */
interface Goal {
  /** erf(z). */
  readonly erf: F64;
  /** erfc(|z|). */
  readonly erfc: F64;
}

const ratioPieces = binadePieces('erfc_inverse_pieces', ERFC_INVERSE);

/** Returns at once where z is infinite or NaN. */
function inverseEstimate({ erf, erfc }: Goal): F64 {
  const inTail = (): F64 => {
    returnIf(not(gt(erfc, 0)), () => narrow(times(erf, select(eq(erfc, 0), f64(Infinity), Number.NaN))));
    return times(logEstimate(erfc), -0.25);
  };
  return times(erf, ratioPieces(choose(rarely(not(ge(erfc, ERFC_INVERSE.start))), inTail, erfc)));
}

/** A step of Newton's method, which leaves an error of 2^-70. */
function inversePair({ erf, erfc }: Goal, estimate: F64): pair.Pair {
  const size = abs(estimate);
  const [shortfall] = choose(
    gt(erfc, 0.5),
    () => pair.sub(abs(erf), smallErfPair(size)),
    () => pair.sub(erfcPair(size), erfc),
  );
  const step = times(times(shortfall, copySign(HALF_ROOT_PI, estimate)), expEstimate(times(size, size)));
  return pair.exactSum(estimate, step);
}

/** The function that gives z, times `factor` if there is one. */
function inverse(name: string, goalOf: (x: F32) => Goal, factor?: readonly number[]): Builtin {
  return defineEstimated(name, {
    estimate: (x) => (factor ? times(inverseEstimate(goalOf(x)), factor[0]) : inverseEstimate(goalOf(x))),
    settle: (x, estimate) =>
      roundPair(
        factor
          ? pair.mul(inversePair(goalOf(x), times(estimate, 1 / factor[0])), factor)
          : inversePair(goalOf(x), estimate),
      ),
  });
}

/** The distance from x to the nearer of 0 and 2. */
const toNearerEnd = (x: F32): F64 => widen(realPtx('min', x, sub(2, x)));

export const inverseErrorFunctions: readonly Builtin[] = [
  inverse('erfinvf', (x) => ({ erf: widen(x), erfc: sub(1, widen(magnitude(x))) })),
  inverse('erfcinvf', (x) => ({ erf: sub(1, widen(x)), erfc: toNearerEnd(x) })),
  inverse('normcdfinvf', (x) => ({ erf: fma(widen(x), 2, -1), erfc: toNearerEnd(times(x, 2)) }), ROOT_TWO),
];
