import type { Builtin } from '../builder/index.ts';

export const trig: readonly Builtin[] = [];
