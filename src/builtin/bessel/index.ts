import type { Builtin } from '../builder/index.ts';
import { anyOrder } from './any-order.ts';
import { cylinderFunctions } from './cylinder.ts';
import { modified } from './modified.ts';

export const bessel: readonly Builtin[] = [...cylinderFunctions, ...anyOrder, ...modified];
