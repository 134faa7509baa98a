import type { Builtin } from '../builder/index.ts';
import { norms } from './norms.ts';
import { powi } from './powi.ts';
import { roots } from './roots.ts';

export const powerRoot: readonly Builtin[] = [...roots, ...norms, ...powi];
