import type { Builtin } from '../builder/index.ts';

export const floatBitsFamily: readonly Builtin[] = [];
