import type { Builtin } from '../builder/index.ts';

export const hyperbolic: readonly Builtin[] = [];
