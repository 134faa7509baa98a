/** Fits the tables that src/builtin/error-gamma/piecewise.ts evaluates. */

import { PIECE_DEGREE, PIECES_END, PIECES_PER_BINADE, PIECES_START } from '../../src/builtin/error-gamma/ranges.ts';
import { fittedEntry } from './both-precisions.ts';
import type { Entry } from './group.ts';
import { type Big, big, type Fit, fitPolynomial, nearest, type Precision } from './lawson.ts';

type Interval = readonly [number, number];
type Target = (x: Big) => Big;

function intervals(): Interval[] {
  const all: Interval[] = [];
  for (let binade = PIECES_START; binade < PIECES_END; binade *= 2) {
    const width = binade / PIECES_PER_BINADE;
    for (let from = binade; from < 2 * binade; from += width) all.push([from, from + width]);
  }
  return all;
}

const BISECTIONS = 70;

/** The zero in the interval, its ends included, if there is one. */
function zeroWithin(target: Target, interval: Interval): Big | undefined {
  let [low, high] = interval.map(big);
  const exact = [low, high].find((end: Big): boolean => target(end).isZero());
  const lowSign = target(low).sign();
  if (exact || lowSign === target(high).sign()) return exact;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = low.add(high).div(2);
    if (target(middle).sign() === lowSign) low = middle;
    else high = middle;
  }
  return low;
}

/** The centre is where the function is smallest, or nearly so: then the last step of Horner's rule cancels nothing. */
function fitPiece(target: Target, [from, to]: Interval, precision: Precision): Fit {
  const anchor = from === 0 ? big(0) : zeroWithin(target, [from, to]);
  const ratio = target(big(to))
    .div(target(big(from)))
    .toNumber();
  const centre = anchor ? nearest(anchor, precision) : ratio > 2 ? from : ratio < 0.5 ? to : (from + to) / 2;
  const { coefficients, log2Error } = fitPolynomial({
    precision,
    degree: PIECE_DEGREE[precision],
    interval: [from - centre, to - centre],
    target: (offset: Big): Big => target(offset.add(centre)),
    constant: anchor && target(big(centre)),
  });
  return { coefficients: [centre, ...coefficients], log2Error };
}

/** With `fromZero` there is one more piece, from zero up to the usual start. */
export function piecewiseEntry(name: string, comment: string, target: Target, fromZero = false): Entry {
  const all: Interval[] = fromZero ? [[0, PIECES_START], ...intervals()] : intervals();
  return fittedEntry(name, comment, (precision: Precision): Fit => {
    const pieces = all.map((interval: Interval): Fit => fitPiece(target, interval, precision));
    return {
      coefficients: pieces.flatMap((piece: Fit): number[] => piece.coefficients),
      log2Error: Math.max(...pieces.map((piece: Fit): number => piece.log2Error)),
    };
  });
}
