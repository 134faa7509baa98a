import type { Builtin } from '../builder/index.ts';

export const expLog: readonly Builtin[] = [];
