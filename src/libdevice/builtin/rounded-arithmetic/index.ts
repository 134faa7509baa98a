import type { Builtin } from '../builder/index.ts';

export const roundedArithmetic: readonly Builtin[] = [];
