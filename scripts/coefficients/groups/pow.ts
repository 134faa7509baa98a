import { ROW_BITS, ROWS_BELOW_ONE } from '../../../src/builtin/power-root/pow-table.ts';
import { entry } from '../both-precisions.ts';
import type { Entry, Group } from '../group.ts';
import { fittedInBoth, powersFrom, type Shape } from '../series.ts';
import { type Precision, roundedAll, SOLLYA_FORMAT } from '../sollya.ts';

interface Row {
  readonly reciprocal: number;
  /** The largest |m c - 1|. */
  readonly reach: number;
}

/** Where a row starts. Below 1, numbers lie twice as close. */
function edge(index: number): number {
  const distance = (index - ROWS_BELOW_ONE) / 2 ** ROW_BITS;
  return 1 + (distance < 0 ? distance / 2 : distance);
}

/** The c with the most bits for which m c - 1 is still exact, in either precision, for every m of the row. */
function row(index: number): Row {
  const [low, high] = [edge(index), edge(index + 1)];
  const withReach = (c: number): Row => ({ reciprocal: c, reach: Math.max(1 - low * c, high * c - 1) });
  if (low < 1 && high > 1) return withReach(1);
  for (let grid = 2 ** -(ROW_BITS + 4); ; grid *= 2) {
    const candidate = withReach(Math.round(2 / (low + high) / grid) * grid);
    if (candidate.reach <= (low < 1 ? grid : 2 * grid)) return candidate;
  }
}

const ROWS: readonly Row[] = powersFrom(0, 2 ** ROW_BITS).map(row);
const REACH: number = Math.ceil(Math.max(...ROWS.map(({ reach }) => reach)) * 1e4) / 1e4;

/** The heads end at these bits, so that any exponent can be added to them exactly. */
const HEAD_BITS: Readonly<Record<Precision, number>> = { f32: 16, f64: 42 };

function table(precision: Precision): number[] {
  const cells = ROWS.flatMap(({ reciprocal }) => {
    const logarithm = `(-log2(${reciprocal}))`;
    const head = `(nearestint(${logarithm} * 2^${HEAD_BITS[precision]}) / 2^${HEAD_BITS[precision]})`;
    return [`${reciprocal}`, head, `${logarithm} - ${head}`, '0'];
  });
  return roundedAll(cells, precision);
}

function logarithmRest(precision: Precision): Shape {
  const shape = { interval: [-REACH, REACH], error: 'absolute' } as const;
  const factor = `round(1 / log(2), ${SOLLYA_FORMAT[precision]}, RN)`;
  return precision === 'f32'
    ? { ...shape, target: `log1p(x) / x / log(2) - ${factor}`, powers: 3 }
    : { ...shape, target: '(log1p(x) / x - 1 + x / 2) / log(2)', powers: powersFrom(2, 7) };
}

function powerOfTwo(precision: Precision): Shape {
  // In f64 the fraction gains up to 0.023 after its whole part is taken.
  const [reach, terms] = precision === 'f32' ? [0.5001, 6] : [0.525, 11];
  return { target: 'exp(x * log(2))', interval: [-reach, reach], powers: powersFrom(1, terms), fixed: '1' };
}

const group: Group = {
  output: 'power-root/pow-coefficients.ts',
  entries: (): Entry[] => [
    entry('LOG2_ROWS', 'The rows that pow-table.ts describes.', table),
    fittedInBoth(
      'LOG2_REST',
      'log2(1 + r) / r is log2(e), rounded, + P(r) in f32, and log2(e) (1 - r / 2) + r^2 P(r) in f64.',
      logarithmRest,
    ),
    fittedInBoth('EXP2', '2^f = 1 + f P(f).', powerOfTwo),
  ],
};

export default group;
