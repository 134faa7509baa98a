import type { Builtin } from '../builder/index.ts';

export const powerRoot: readonly Builtin[] = [];
