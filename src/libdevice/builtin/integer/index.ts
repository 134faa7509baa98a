import type { Builtin } from '../builder/index.ts';

export const integer: readonly Builtin[] = [];
