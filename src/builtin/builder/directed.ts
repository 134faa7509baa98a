/** The four rounding directions, as libdevice's names and PTX's instructions spell them. */

import type { Rounding } from './ptx.ts';

export interface Direction {
  readonly suffix: string;
  readonly rounding: Rounding;
  readonly words: string;
}

export const DIRECTIONS: readonly Direction[] = [
  { suffix: 'rn', rounding: 'rn', words: 'rounded to nearest, ties to even' },
  { suffix: 'rz', rounding: 'rz', words: 'rounded toward zero' },
  { suffix: 'rd', rounding: 'rm', words: 'rounded down' },
  { suffix: 'ru', rounding: 'rp', words: 'rounded up' },
];
