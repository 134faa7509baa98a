import type { Builtin } from '../builder/index.ts';
import { errorFunctions } from './erf.ts';
import { inverseErrorFunctions } from './inverse-erf.ts';
import { logGamma } from './lgamma.ts';
import { gamma } from './tgamma.ts';

export const errorGamma: readonly Builtin[] = [...errorFunctions, ...inverseErrorFunctions, ...logGamma, ...gamma];
