/** Functions that are another, simpler function at one value of an argument. */

import { abs } from '../builder/index.ts';
import type { Rule } from './rule.ts';

export const specialCases: readonly Rule[] = [
  // J and Y of orders 0 and 1 have functions of their own, whose bounds are at least as tight.
  ...['j', 'y'].flatMap((letter) =>
    [0, 1].map(
      (order): Rule => ({
        name: `${letter}${order}`,
        functions: [`${letter}n`],
        position: 0,
        becomes: `${letter}${order}`,
        keeps: 'bound',
        applies: (n) => n === order,
        callee: `${letter}${order}`,
      }),
    ),
  ),
  // atan2(y, 1) = atan(y), which is allowed 2 ulp where atan2 is allowed 3 or 2.
  {
    name: 'atan',
    functions: ['atan2'],
    position: 1,
    becomes: 'atan',
    keeps: 'bound',
    applies: (x) => x === 1,
    callee: 'atan',
  },
  // hypot(x, 0) = hypot(0, x) = |x|, exactly.
  ...([0, 1] as const).map(
    (position): Rule => ({
      name: `hypot_with_zero_${position}`,
      functions: ['hypot'],
      position,
      becomes: 'an absolute value',
      keeps: 'bound',
      applies: (side) => side === 0,
      body: abs,
    }),
  ),
];
