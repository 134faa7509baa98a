import type { Entry, Group } from '../group.ts';
import { evenPiecesEntry, factorial, pairOf, polynomialEntry, range, seriesEntry } from '../interpolation.ts';
import { big, PI } from '../lawson.ts';

const FRACTION_BITS = 320n;

/** atan(1 / n) in fixed point. */
function arccotangent(n: bigint): bigint {
  let sum = 0n;
  for (let power = (1n << FRACTION_BITS) / n, odd = 1n; power !== 0n; power /= -n * n, odd += 2n) sum += power / odd;
  return sum;
}

/** 1 / pi in fixed point, by Machin's formula. */
const INVERSE_PI = (1n << (2n * FRACTION_BITS)) / (16n * arccotangent(5n) - 4n * arccotangent(239n));

/**
 * An f32 with this exponent field is a multiple of 2^(field - 150), so the bits of 1 / pi from 2^(151 - field) up add
 * only whole turns. The first part is rounded down: with both parts positive, a zero keeps its sign.
 */
function halfTurnsRow(field: number): number[] {
  const kept = BigInt.asUintN(Number(FRACTION_BITS) + 151 - field, INVERSE_PI);
  const dropped = BigInt(kept.toString(2).length - 53);
  const high = (kept >> dropped) << dropped;
  return [high, kept - high].map((part) => Number(part) / Number(1n << FRACTION_BITS));
}

const sineFit = (name: string, reach: number, degree: number): Entry =>
  polynomialEntry(name, `sin(pi r) / r in r^2, for |r| <= ${reach}.`, {
    target: (square) => square.sqrt().mul(PI).sin().div(square.sqrt()),
    interval: [0, reach * reach],
    degree,
    leading: [PI],
  });

const group: Group = {
  output: 'correctly-rounded/tables/trig.ts',
  entries: (): Entry[] => [
    { name: 'PI', comment: 'pi, as a pair.', value: pairOf(PI) },
    {
      name: 'HALF_TURNS_PER_RADIAN',
      comment: 'For each exponent field of an f32, the bits of 1 / pi that matter to its angle, in two parts.',
      value: range(256).map(halfTurnsRow),
    },
    sineFit('SINPI_TO_HALF', 0.5, 6),
    sineFit('SINPI_TO_QUARTER', 0.25, 5),
    polynomialEntry('COSPI_TO_QUARTER', 'cos(pi r) in r^2, for |r| <= 0.25.', {
      target: (square) => square.sqrt().mul(PI).cos(),
      interval: [0, 1 / 16],
      degree: 5,
    }),
    seriesEntry('SINPI_SERIES', 'sin(pi r) / r, in r^2. For |r| <= 0.5 the rest is below 2^-108.', 17, (n) =>
      PI.pow(2 * n + 1)
        .div(factorial(2 * n + 1))
        .mul((-1) ** n),
    ),
    evenPiecesEntry('ATAN', 'atan(t).', {
      target: (t) => t.atan(),
      step: 1 / 32,
      end: 1,
      degree: 5,
      leading: [big(0), big(1)],
    }),
    evenPiecesEntry('ASIN', 'asin(t).', {
      target: (t) => t.mul(big(1).sub(t.mul(t)).invSqrt()).atan(),
      step: 1 / 64,
      end: 0.5,
      degree: 5,
      leading: [big(0), big(1)],
    }),
  ],
};

export default group;
