/** Single instructions that take `.ftz` in f32 when the link asks for it. f64 never flushes. */

import { ftzModifier, realPtx, type Subnormals } from './ptx.ts';
import { followingFtz, ifFtz } from './reflect.ts';
import type { Real, Value } from './value.ts';

/** Builds `body` with the modifier, `.ftz` or none, that suits an instruction on `kind`. */
export function withFtzModifier<T extends Value>(kind: Real, body: (modifier: string) => T): T {
  return kind === 'f32' ? followingFtz<T>((subnormals: Subnormals): T => body(ftzModifier(subnormals))) : body('');
}

/** `plain`, which the optimiser understands, unless f32 must flush: then the PTX instruction `flushing`. */
export function plainUnlessFtz<K extends Real>(
  plain: (...args: Value<K>[]) => Value<K>,
  flushing: string,
  ...args: Value<K>[]
): Value<K> {
  const ordinary = (): Value<K> => plain(...args);
  return args[0].kind === 'f32' ? ifFtz((): Value<K> => realPtx(flushing, ...args), ordinary) : ordinary();
}
