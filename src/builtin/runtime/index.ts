/**
 * The helpers that compilers call of their own accord, as IR text that is written on demand. `__nvl_rt_memcpy` stands
 * for `memcpy`, and `__nvl_rt_divti3` for `__divti3`; `src/catalog/runtime.ts` has the signatures that select them.
 */

import { type LibrarySymbol, REALS, type Real, routine, type Value } from '../builder/index.ts';
import { findShared } from '../builder/symbols.ts';
import { powi } from '../power-root/powi.ts';
import { complexArithmetic } from './complex.ts';
import { memoryFunctions } from './memory.ts';
import { MODE_LETTERS } from './modes.ts';
import { wideIntegers } from './wide-integers.ts';

const integerPowers: readonly LibrarySymbol[] = REALS.map((kind, index) =>
  routine({
    name: `rt_powi${MODE_LETTERS[kind]}f2`,
    params: [kind, 'i32'],
    results: [kind],
    body: (x, n) => [powi[index].expand(x, n) as Value<Real>],
  }),
);

export const RUNTIME: readonly LibrarySymbol[] = [
  ...wideIntegers,
  ...complexArithmetic,
  ...integerPowers,
  ...memoryFunctions,
];

/** A module that defines one function, and declares whatever that uses. */
export function emitRuntime(name: string, opaquePointers: boolean): string | undefined {
  const symbol = RUNTIME.find((each) => each.name === name) ?? findShared(name);
  const emitted = symbol?.emit({ opaquePointers, linkage: '' });
  return emitted && `${[emitted.definition, ...emitted.requirements.values()].join('\n')}\n`;
}
