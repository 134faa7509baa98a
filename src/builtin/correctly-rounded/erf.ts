/** The error function and its relatives. All but erf come from erfcx(x) = e^(x^2) erfc(x) on x >= 0. */

import {
  add,
  type Builtin,
  choose,
  type F32,
  type F64,
  fma,
  gt,
  lt,
  neg,
  polynomial,
  rarely,
  rcpRounded,
  select,
  sub,
} from '../builder/index.ts';
import { defineEstimated } from './define.ts';
import { atMost, expEstimate, expPair } from './exp.ts';
import { magnitude, times, widen } from './instructions.ts';
import * as pair from './pair.ts';
import { binadePieces, evenPieces } from './pieces.ts';
import { returnIfDecided, roundPair } from './rounding.ts';
import { ERF, ERF_SERIES, ERFCX, ERFCX_EVERYWHERE, ERFCX_POLE, ERFCX_TAIL, ROOT_TWO } from './tables/erf.ts';

// Beyond these sizes of the argument, the result no longer changes.
const ERF_REACH = 4;
const ERFC_REACH = 10.5;
const NORMCDF_REACH = 15;

// Within these, it is not subnormal.
const ERFC_NORMAL_REACH = 9;
const NORMCDF_NORMAL_REACH = 12.5;
const ERFCX_NORMAL_REACH = 2 ** 125;

const ERFCX_TAIL_START = 14;

export const ROOT_HALF: readonly number[] = ROOT_TWO.map((part) => part / 2);

const erfPieces = evenPieces('erf_pieces', ERF);
const erfcxPieces = binadePieces('erfcx_pieces', ERFCX);
const erfSeries = pair.series('erf_series', ERF_SERIES);
const erfcxSeries = pair.series('erfcx_series', ERFCX_EVERYWHERE);

/** For x in [0, 15). */
const erfcxEstimate = (x: F64): F64 => erfcxPieces(add(x, 1));

/** For x >= 0. */
const erfcxPair: (x: pair.Term) => pair.Pair = pair.shared('erfcx_pair', (x) => {
  const sum = pair.add(x, ERFCX_POLE);
  return pair.div(erfcxSeries(pair.div(pair.add(x, -ERFCX_POLE), sum)), sum);
});

/** For x >= 0. */
export const erfcPair = (x: pair.Term): pair.Pair => pair.mul(expPair(pair.scale(pair.mul(x, x), -1)), erfcxPair(x));

/** For |x| <= 1/2. */
export const smallErfPair = (x: F64): pair.Pair => pair.mul(erfSeries(pair.exactProduct(x, x)), x);

const erff = defineEstimated('erff', {
  isOdd: true,
  estimate: (x) => erfPieces(widen(atMost(x, ERF_REACH))),
  settle: (x) => {
    const wide = widen(x);
    return roundPair(
      choose(
        lt(x, 0.5),
        () => smallErfPair(wide),
        () => pair.sub(1, erfcPair(wide)),
      ),
    );
  },
});

const erfcf = defineEstimated('erfcf', {
  estimate: (x) => {
    const size = widen(atMost(magnitude(x), ERFC_REACH));
    const tail = times(expEstimate(times(size, size), -1), erfcxEstimate(size));
    return select(lt(x, 0), sub(2, tail), tail);
  },
  isUnusual: (x) => gt(x, ERFC_NORMAL_REACH),
  settle: (x, estimate) => {
    returnIfDecided(estimate);
    const tail = erfcPair(widen(magnitude(x)));
    return roundPair(choose(lt(x, 0), () => pair.sub(2, tail), tail));
  },
});

const normcdff = defineEstimated('normcdff', {
  estimate: (x) => {
    const size = widen(atMost(magnitude(x), NORMCDF_REACH));
    const halfErfcx = times(erfcxPieces(fma(size, ROOT_HALF[0], 1)), 0.5);
    const tail = times(expEstimate(times(size, size), -0.5), halfErfcx);
    return select(gt(x, 0), sub(1, tail), tail);
  },
  isUnusual: (x) => lt(x, -NORMCDF_NORMAL_REACH),
  settle: (x, estimate) => {
    returnIfDecided(estimate);
    const tail = pair.scale(erfcPair(pair.mul(ROOT_HALF, widen(magnitude(x)))), 0.5);
    return roundPair(choose(gt(x, 0), () => pair.sub(1, tail), tail));
  },
});

function erfcxTail(x: F32): F64 {
  const inverse = rcpRounded(widen(x));
  return times(inverse, polynomial(times(inverse, inverse), ERFCX_TAIL));
}

// erfcx(-x) = 2 e^(x^2) - erfcx(x).
function erfcxNear(x: F32): F64 {
  const size = widen(atMost(magnitude(x), ERFCX_TAIL_START));
  const ofSize = erfcxEstimate(size);
  return choose(lt(x, 0), () => fma(expEstimate(times(size, size)), 2, neg(ofSize)), ofSize);
}

const erfcxf = defineEstimated('erfcxf', {
  estimate: (x) =>
    choose(
      rarely(gt(x, ERFCX_TAIL_START)),
      () => erfcxTail(x),
      () => erfcxNear(x),
    ),
  isUnusual: (x) => gt(x, ERFCX_NORMAL_REACH),
  settle: (x, estimate) => {
    returnIfDecided(estimate);
    const size = widen(magnitude(x));
    const ofSize = erfcxPair(size);
    return roundPair(choose(lt(x, 0), () => pair.sub(pair.scale(expPair(times(size, size)), 2), ofSize), ofSize));
  },
});

export const errorFunctions: readonly Builtin[] = [erff, erfcf, erfcxf, normcdff];
