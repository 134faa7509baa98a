/**
 * The correctly rounded f32 functions, `__nvl_cr_sinf` and its kin, as IR text that is written on demand. They use
 * nothing of the other families, so that a change there cannot void their sweep.
 */

import { type Builtin, findShared } from '../builder/symbols.ts';
import { errorFunctions } from './erf.ts';
import { exponentials } from './exp.ts';
import { gamma } from './gamma.ts';
import { hyperbolic } from './hyperbolic.ts';
import { inverseErrorFunctions } from './inverse-erf.ts';
import { inverseTrig } from './inverse-trig.ts';
import { logarithms } from './log.ts';
import { pow } from './pow.ts';
import { roots } from './roots.ts';
import { trig } from './trig.ts';

export const CORRECTLY_ROUNDED: readonly Builtin[] = [
  ...trig,
  ...inverseTrig,
  ...hyperbolic,
  ...exponentials,
  ...logarithms,
  ...pow,
  ...roots,
  ...errorFunctions,
  ...inverseErrorFunctions,
  ...gamma,
];

/** A module that defines one function, helper or table, and declares whatever that uses. */
export function emitCorrectlyRounded(name: string, opaquePointers: boolean): string | undefined {
  const symbol = CORRECTLY_ROUNDED.find((builtin) => builtin.name === name) ?? findShared(name);
  const emitted = symbol?.emit({ opaquePointers, linkage: '' });
  return emitted && `${[emitted.definition, ...emitted.requirements.values()].join('\n')}\n`;
}
