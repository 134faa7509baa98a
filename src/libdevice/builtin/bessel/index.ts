import type { Builtin } from '../builder/index.ts';

export const bessel: readonly Builtin[] = [];
