import type { Builtin } from '../builder/index.ts';
import { exponentials } from './exp.ts';
import { logarithms } from './log.ts';

export const expLog: readonly Builtin[] = [...exponentials, ...logarithms];
