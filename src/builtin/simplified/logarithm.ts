/** Logarithms of constants, to twice the precision of a real, by integer arithmetic. */

import type { Real } from '../builder/index.ts';

/** The fixed point. The logarithm of a number next to 1 starts at 2^-53, and needs 106 bits from there. */
const FRACTION_BITS = 192;
const SCALE = 2 ** FRACTION_BITS;
const ONE = BigInt(SCALE);

/** ln m = 2 (z + z^3 / 3 + ...) with z = (m - 1) / (m + 1), for m between 1/2 and 2. */
function seriesLogarithm(m: number): bigint {
  const fixed = BigInt(m * SCALE);
  const z = ((fixed - ONE) * ONE) / (fixed + ONE);
  const square = (z * z) / ONE;
  let sum = 0n;
  for (let power = z, k = 1n; power !== 0n; power = (power * square) / ONE, k += 2n) sum += power / k;
  return 2n * sum;
}

function fixedLogarithm(x: number): bigint {
  const exponent = Math.round(Math.log2(x));
  // In two steps, because 2^-exponent may be out of range.
  const half = exponent >> 1;
  return seriesLogarithm(x * 2 ** -half * 2 ** (half - exponent)) + BigInt(exponent) * seriesLogarithm(2);
}

function inTwoWords(fixed: bigint, kind: Real): readonly [head: number, tail: number] {
  const round = (value: bigint): number =>
    kind === 'f32' ? Math.fround(Number(value) / SCALE) : Number(value) / SCALE;
  const head = round(fixed);
  return [head, round(fixed - BigInt(head * SCALE))];
}

// Both take a positive finite number.
export const naturalLogOf = (x: number, kind: Real): readonly [number, number] => inTwoWords(fixedLogarithm(x), kind);
export const binaryLogOf = (x: number, kind: Real): readonly [number, number] =>
  inTwoWords((fixedLogarithm(x) * ONE) / seriesLogarithm(2), kind);
