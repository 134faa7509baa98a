import { type Entry, fitted, type Group } from '../group.ts';
import { even, fittedInBoth, odd, type Shape } from '../series.ts';
import type { Precision } from '../sollya.ts';

const TANH_REACH = { f32: 0.5625, f64: 0.6875 } as const;

const group: Group = {
  output: 'hyperbolic/coefficients.ts',
  entries: (): Entry[] => [
    fittedInBoth(
      'SINH',
      'sinh r = r + r^3 P(r^2).',
      (precision: Precision): Shape => (precision === 'f32' ? odd('sinh(x)', 1, 3) : odd('sinh(x)', 0.3466, 5)),
    ),
    fitted('COSH_F64', 'cosh r = 1 + r^2 P(r^2).', { ...even('cosh(x)', 0.3466, 5), precision: 'f64' }),
    { name: 'TANH_REACH', comment: 'Where the polynomial for tanh ends.', value: TANH_REACH },
    fittedInBoth(
      'TANH',
      'tanh x = x + x^3 P(x^2).',
      (precision: Precision): Shape => odd('tanh(x)', TANH_REACH[precision], precision === 'f32' ? 4 : 12),
    ),
  ],
};

export default group;
