import type { Entry, Group } from '../group.ts';
import { rounded } from '../sollya.ts';

const group: Group = {
  output: 'fast/coefficients.ts',
  entries: (): Entry[] => [
    { name: 'LOG2_E', comment: 'log2(e).', value: rounded('1 / log(2)', 'f32') },
    { name: 'LOG2_10', comment: 'log2(10).', value: rounded('log2(10)', 'f32') },
    { name: 'LN_2', comment: 'ln(2).', value: rounded('log(2)', 'f32') },
    { name: 'LOG10_2', comment: 'log10(2).', value: rounded('log10(2)', 'f32') },
  ],
};

export default group;
