import type { Entry, Group } from '../group.ts';
import { factorial, pairOf, polynomialEntry, range, seriesEntry } from '../interpolation.ts';
import { type Big, big } from '../lawson.ts';

const LN_2 = big(2).ln();
const STEPS = 128;
/** How far apart the high words of `STEPS` evenly spaced doubles in a binade are. */
const WORD_STEP = 2 ** 20 / STEPS;
/** The high word of a number near sqrt(1/2), chosen so that 1 lies in the middle of a step. */
const LOG_START = 0x3fe6a000 - WORD_STEP / 2;

const scratch = new DataView(new ArrayBuffer(8));

function addToHighWord(value: number, amount: number): number {
  scratch.setFloat64(0, value);
  scratch.setUint32(0, scratch.getUint32(0) + amount);
  return scratch.getFloat64(0);
}

const exp2 = (x: Big): Big => x.mul(LN_2).exp();

function logRow(index: number): number[] {
  const inverse = 1 / addToHighWord(0, LOG_START + (index + 0.5) * WORD_STEP);
  return [inverse, big(1).div(inverse).ln().toNumber()];
}

const logFit = (name: string, degree: number): Entry =>
  polynomialEntry(name, 'ln(1 + r) / r for |r| <= 2^-8.', {
    target: (r) => r.add(1).ln().div(r),
    interval: [-0.5 / STEPS, 0.5 / STEPS],
    degree,
  });

const group: Group = {
  output: 'correctly-rounded/tables/exp-log.ts',
  entries: (): Entry[] => [
    { name: 'LN_2', comment: 'ln(2), as a pair.', value: pairOf(LN_2) },
    { name: 'LN_10', comment: 'ln(10), as a pair.', value: pairOf(big(10).ln()) },
    { name: 'LOG2_E', comment: 'log2(e), as a pair.', value: pairOf(big(1).div(LN_2)) },
    { name: 'LOG10_E', comment: 'log10(e), as a pair.', value: pairOf(big(1).div(big(10).ln())) },
    { name: 'LOG2_10', comment: 'log2(10).', value: big(10).ln().div(LN_2).toNumber() },
    {
      name: 'POWERS_OF_TWO',
      comment: '2^(j / 128), with j * 2^13 taken from its high word.',
      value: range(STEPS).map((j) => addToHighWord(exp2(big(j / STEPS)).toNumber(), -j * WORD_STEP)),
    },
    polynomialEntry('EXP2', '2^r for |r| <= 2^-8.', {
      target: exp2,
      interval: [-0.5 / STEPS, 0.5 / STEPS],
      degree: 3,
      leading: [big(1)],
    }),
    polynomialEntry('EXP2M1', '(2^r - 1) / r for |r| <= 2^-8.', {
      target: (r) => exp2(r).sub(1).div(r),
      interval: [-0.5 / STEPS, 0.5 / STEPS],
      degree: 3,
    }),
    seriesEntry('EXPM1_SERIES', '(e^r - 1) / r. For |r| <= ln(2) / 2 the rest is below 2^-107.', 22, (n) =>
      big(1).div(factorial(n + 1)),
    ),
    { name: 'LOG_START', comment: 'The high word at which the first row of LOG_ROWS begins.', value: LOG_START },
    {
      name: 'LOG_ROWS',
      comment: '1 / c and ln(c), for the middle c of each run of 2^13 high words. One c is 1.',
      value: range(STEPS).map(logRow),
    },
    logFit('LOG1P', 4),
    logFit('LOG1P_FOR_POW', 5),
    seriesEntry('ATANH_SERIES', 'atanh(z) / z, in z^2. For |z| <= 0.172 the rest is below 2^-106.', 20, (n) =>
      big(1).div(2 * n + 1),
    ),
  ],
};

export default group;
