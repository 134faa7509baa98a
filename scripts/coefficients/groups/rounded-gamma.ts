import type { Entry, Group } from '../group.ts';
import { binadePiecesEntry, factorial, pairOf, range, seriesEntry } from '../interpolation.ts';
import { type Big, big, PI } from '../lawson.ts';

const STIRLING_TERMS = 15;

/** B(n) / n! for the Bernoulli numbers: the series of x / (e^x - 1), by inverting that of (e^x - 1) / x. */
function bernoulliSeries(count: number): Big[] {
  const series = [big(1)];
  for (let n = 1; n < count; n++) {
    series.push(range(n).reduce((sum, k) => sum.sub(series[k].div(factorial(n - k + 1))), big(0)));
  }
  return series;
}

function entries(): Entry[] {
  const bernoulli = bernoulliSeries(2 * STIRLING_TERMS + 1);
  return [
    { name: 'LN_ROOT_TWO_PI', comment: 'ln(sqrt(2 pi)), as a pair.', value: pairOf(PI.mul(2).sqrt().ln()) },
    binadePiecesEntry('LGAMMA', 'lgamma(z) / ((z - 1) (z - 2)).', {
      targetFrom: () => (z) => z.lngamma().div(z.sub(1).mul(z.sub(2))),
      start: 1,
      end: 64,
      perBinade: 16,
      degree: 7,
    }),
    seriesEntry(
      'STIRLING_SERIES',
      'z (lgamma(z) - (z - 1/2) ln(z) + z - ln(sqrt(2 pi))), in 1 / z^2. For z >= 16 the rest is below 2^-96.',
      STIRLING_TERMS,
      (n) => bernoulli[2 * n + 2].mul(factorial(2 * n)),
    ),
  ];
}

const group: Group = { output: 'correctly-rounded/tables/gamma.ts', entries };

export default group;
