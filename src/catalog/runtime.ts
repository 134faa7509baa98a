/** The helpers that compilers call of their own accord, which the built-in library supplies beside any libdevice. */
import { elementOf, type Type } from '../ir/types.ts';

/**
 * By signature: a letter for the result, then one for each parameter. `f`, `d`, `i` and `t` are `float`, `double`, `i32`
 * and `i128`; `F` and `D` are pairs; `p` is any pointer; `z` is `size_t`, of 32 or 64 bits.
 */
const HELPERS: Readonly<Record<string, string>> = {
  ttt: '__divti3 __udivti3 __modti3 __umodti3 __multi3',
  tttp: '__divmodti4 __udivmodti4 __muloti4',
  tti: '__ashlti3 __ashrti3 __lshrti3',
  tt: '__negti2',
  it: '__clzti2 __ctzti2 __popcountti2',
  tf: '__fixsfti __fixunssfti',
  td: '__fixdfti __fixunsdfti',
  ft: '__floattisf __floatuntisf',
  dt: '__floattidf __floatuntidf',
  Fffff: '__mulsc3 __divsc3',
  Ddddd: '__muldc3 __divdc3',
  ffi: '__powisf2',
  ddi: '__powidf2',
  pppz: 'memcpy memmove',
  ppiz: 'memset',
  ippz: 'memcmp bcmp',
  zp: 'strlen',
};

const LETTERS: Readonly<Record<string, string>> = { float: 'f', double: 'd', i32: 'i', i64: 'l', i128: 't' };

function letterOf({ kind, text, members, isPacked }: Type): string {
  if (kind === 'pointer') return 'p';
  const isPair = kind === 'struct' && !isPacked && members.length === 2 && members[0] === members[1];
  return (isPair ? LETTERS[members[0].text]?.toUpperCase() : LETTERS[text]) ?? '?';
}

let knownSignatures: Map<string, string> | undefined;

/** The letters of each helper, by its name. */
export function runtimeHelpers(): ReadonlyMap<string, string> {
  knownSignatures ??= new Map(
    Object.entries(HELPERS).flatMap(([letters, names]) => names.split(' ').map((name) => [name, letters] as const)),
  );
  return knownSignatures;
}

/** The built-in library's name for a helper. */
export const runtimeSymbol = (name: string): string => `__nvl_rt_${name.replace(/^__/, '')}`;

/** The symbol that an undefined function of this name and type means. */
export function runtimeSymbolFor(name: string, signature: Type): string | undefined {
  const wanted = runtimeHelpers().get(name);
  if (wanted === undefined || signature.isVariadic) return undefined;
  const letters = [elementOf(signature), ...signature.members].map(letterOf).join('');
  if (letters === wanted.replace('z', 'l')) return runtimeSymbol(name);
  return letters === wanted.replace('z', 'i') ? `${runtimeSymbol(name)}32` : undefined;
}
