import type { Builtin } from '../builder/index.ts';

export const fast: readonly Builtin[] = [];
