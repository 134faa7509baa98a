import type { Builtin } from '../builder/index.ts';

export const errorGamma: readonly Builtin[] = [];
