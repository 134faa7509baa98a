import type { Builtin } from '../builder/index.ts';

export const pow: readonly Builtin[] = [];
