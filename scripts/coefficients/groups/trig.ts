import { entry } from '../both-precisions.ts';
import { type Entry, fitted, type Group } from '../group.ts';
import { even, fittedInBoth, odd, positiveParts, powersFrom, type Shape } from '../series.ts';
import { type Precision, parseDyadic, rounded, roundedAll, SOLLYA_FORMAT, sollya } from '../sollya.ts';

/** A little over pi/4, because the number of quarter turns comes from a rounded 2/pi. */
const REACH: Readonly<Record<Precision, number>> = { f32: 0.791, f64: 0.7856 };

/** As many as the window of the largest f64 reaches. */
const TWO_OVER_PI_WORDS = 37;

function reduction(): Entry[] {
  const words = sollya(`prec = 2000!; rest = round(2 / pi, 1900, RZ);
    for i from 1 to ${TWO_OVER_PI_WORDS} do { digit = floor(2^32 * rest); print(digit); rest = 2^32 * rest - digit; };`);
  return [
    entry('HALF_PI_PARTS', 'pi/2 as a sum of three positive numbers.', (p: Precision): number[] =>
      positiveParts('pi / 2', p, 3),
    ),
    { name: 'TWO_OVER_PI_WORDS', comment: 'The fraction of 2/pi in base 2^32.', value: words.map(parseDyadic) },
  ];
}

function waves(): Entry[] {
  return [
    fittedInBoth(
      'SIN',
      'sin r = r + r^3 P(r^2).',
      (p: Precision): Shape => odd('sin(x)', REACH[p], p === 'f32' ? 3 : 6),
    ),
    fittedInBoth(
      'COS',
      'cos r = 1 + r^2 P(r^2).',
      (p: Precision): Shape => even('cos(x)', REACH[p], p === 'f32' ? 4 : 6),
    ),
    fittedInBoth(
      'SIN_PI',
      'sin(pi r) = pi r + r^3 P(r^2), with pi rounded.',
      (p: Precision): Shape => odd('sin(pi * x)', 0.25, p === 'f32' ? 3 : 6, `round(pi, ${SOLLYA_FORMAT[p]}, RN) * x`),
    ),
    fittedInBoth(
      'COS_PI',
      'cos(pi r) = 1 + r^2 P(r^2).',
      (p: Precision): Shape => even('cos(pi * x)', 0.25, p === 'f32' ? 4 : 6),
    ),
  ];
}

/** The denominator comes from interpolation at Chebyshev nodes, and the numerator is a minimax fit beside it. */
function tangentRatio(): Entry[] {
  const denominator = roundedAll(interpolatedDenominator(), 'f64');
  const below = denominator.map((c: number, index: number): string => `D(${c}) * x^${2 * index + 2}`).join(' + ');
  return [
    { name: 'TAN_DENOMINATOR_F64', comment: 'tan r = (r + r^3 N(r^2)) / (1 + r^2 D(r^2)): D.', value: denominator },
    fitted('TAN_NUMERATOR_F64', 'N.', { ...odd(`tan(x) * (1 + ${below})`, REACH.f64, 3), precision: 'f64' }),
  ];
}

/** Solves N(s) - t D(s) = (t - 1) / s, where t = tan(r) / r and s = r^2, at six nodes by Gauss-Jordan elimination. */
function interpolatedDenominator(): string[] {
  return sollya(`display = decimal!;
    rows = [||];
    for i from 1 to 6 do {
      s = round(${REACH.f64}^2 * (cos((2 * i - 1) * pi / 14) + cos(pi / 14)) / (1 + cos(pi / 14)), 280, RN);
      t = round(tan(sqrt(s)) / sqrt(s), 280, RN);
      rows = rows :. [|1, s, s^2, -t, -t * s, -t * s^2, (t - 1) / s|];
    };
    for pivot from 0 to 5 do for i from 0 to 5 do if i != pivot then {
      row = [||];
      for j from 0 to 6 do row = row :. round(rows[i][j] - rows[pivot][j] * rows[i][pivot] / rows[pivot][pivot], 280, RN);
      rows[i] = row;
    };
    for i from 3 to 5 do print(round(rows[i][6] / rows[i][i], 200, RN));
  `);
}

function inverses(): Entry[] {
  const quarters = powersFrom(0, 25).map(
    (step: number): number => 2 ** (Math.floor(step / 4) - 3) * (1 + (step % 4) / 4),
  );
  const pivots = [0, ...quarters];
  const angles = roundedAll(
    pivots.map((pivot: number): string => `atan(${pivot})`),
    'f64',
  );
  return [
    entry('HALF_PI_REST', 'pi/2 - 5/4.', (p: Precision): number => rounded('pi / 2 - 5 / 4', p)),
    fittedInBoth(
      'ASIN',
      'asin t = t + t^3 P(t^2).',
      (p: Precision): Shape => odd('asin(x)', 0.5, p === 'f32' ? 5 : 12),
    ),
    fittedInBoth(
      'ATAN',
      'atan t = t + t^3 P(t^2).',
      (p: Precision): Shape => (p === 'f32' ? odd('atan(x)', 1, 8) : odd('atan(x)', 0.125, 6)),
    ),
    {
      name: 'ATAN_PIVOTS_F64',
      comment: 'Pairs of c and atan c: for 0, then for every number of three significant bits from 1/8 to 8.',
      value: pivots.flatMap((pivot: number, index: number): number[] => [pivot, angles[index]]),
    },
  ];
}

const group: Group = {
  output: 'trig/coefficients.ts',
  entries: (): Entry[] => [
    ...reduction(),
    ...waves(),
    fitted('TAN_F32', 'tan r = r + r^3 P(r^2).', { ...odd('tan(x)', REACH.f32, 6), precision: 'f32' }),
    ...tangentRatio(),
    ...inverses(),
  ],
};

export default group;
