import { entry } from '../both-precisions.ts';
import { type Entry, fitted, type Group } from '../group.ts';
import { fittedInBoth, odd, positiveParts, powersFrom, type Shape } from '../series.ts';
import { type Precision, rounded, split } from '../sollya.ts';

function constants(): Entry[] {
  const pair = (name: string, words: string, expression: string): Entry =>
    entry(name, `${words}, as a sum of two.`, (precision: Precision): number[] =>
      split(expression, [precision, precision]),
    );
  return [
    pair('LN_2', 'ln(2)', 'log(2)'),
    pair('LOG2_E', 'log2(e)', '1 / log(2)'),
    pair('LOG10_2', 'log10(2)', 'log10(2)'),
    pair('LOG10_E', 'log10(e)', '1 / log(10)'),
    pair('LOG2_10', 'log2(10)', 'log2(10)'),
    {
      name: 'LOG10_2_BELOW_F32',
      comment: 'log10(2), as a sum of two positive numbers.',
      value: positiveParts('log10(2)', 'f32', 2),
    },
    { name: 'LN_10_F32', comment: 'ln(10).', value: rounded('log(10)', 'f32') },
  ];
}

function exponentials(): Entry[] {
  const power = (name: string, base: number, reach: number): Entry =>
    fitted(name, `${base}^r = 1 + r P(r).`, {
      target: `exp(x * log(${base}))`,
      interval: [-reach, reach],
      powers: powersFrom(1, 11),
      fixed: '1',
      precision: 'f64',
    });
  return [
    fittedInBoth(
      'EXPM1',
      '(e^r - 1) / r = 1 + r P(r).',
      (precision: Precision): Shape => ({
        target: 'expm1(x) / x',
        interval: [-0.3467, 0.3466],
        powers: powersFrom(1, precision === 'f32' ? 5 : 10),
        fixed: '1',
      }),
    ),
    power('EXP2_F64', 2, 0.5),
    power('EXP10_F64', 10, 0.15052),
  ];
}

function singleLogarithms(): Entry[] {
  const single = (name: string, comment: string, request: Shape): Entry =>
    fitted(name, comment, { ...request, precision: 'f32' });
  const interval = [-0.2929, 0.4143] as const;
  const natural = { target: 'log1p(x) / x', powers: powersFrom(1, 8), fixed: '1' };
  const toBase = (name: string, base: number): Entry =>
    single(name, `log${base}(1 + f) / f = c + P(f), where c is log${base}(e) rounded.`, {
      target: `log1p(x) / x / log(${base}) - single(1 / log(${base}))`,
      interval,
      powers: 8,
      error: 'absolute',
    });
  return [
    single('LOG_F32', 'ln(1 + f) / f = 1 + f P(f).', { ...natural, interval }),
    single('LOG1P_F32', 'ln(1 + f) / f = 1 + f P(f).', { ...natural, interval: [-0.25, 0.5] }),
    toBase('LOG2_F32', 2),
    toBase('LOG10_F32', 10),
  ];
}

function seriesLogarithms(): Entry[] {
  const inZ = (name: string, reach: number): Entry =>
    fitted(name, '2 atanh(z) = 2 z + z^3 P(z^2).', { ...odd('2 * atanh(x)', reach, 7, '2 * x'), precision: 'f64' });
  const inQ = odd('2 * atanh(x / 2)', 0.3432, 7);
  return [
    inZ('LOG_F64', 0.1716),
    inZ('LOG1P_F64', 0.2),
    fitted('LOG_TAIL_F64', '2 atanh(q / 2) = q + q^3 P(q^2).', { ...inQ, precision: 'f64' }),
  ];
}

const group: Group = {
  output: 'exp-log/coefficients.ts',
  entries: (): Entry[] => [...constants(), ...exponentials(), ...singleLogarithms(), ...seriesLogarithms()],
};

export default group;
