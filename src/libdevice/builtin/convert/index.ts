import type { Builtin } from '../builder/index.ts';

export const convert: readonly Builtin[] = [];
