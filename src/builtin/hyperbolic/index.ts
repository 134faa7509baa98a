import type { Builtin } from '../builder/index.ts';
import { direct } from './direct.ts';
import { inverse } from './inverse.ts';

export const hyperbolic: readonly Builtin[] = [...direct, ...inverse];
