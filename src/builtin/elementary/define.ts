/** Defines a function in both precisions at once. `name` is that of the f64 one. */

import { type Builtin, define, FORMATS, type Pointer, REALS, type Real, store, type Value } from '../builder/index.ts';

export type PerPrecision<T> = Readonly<Record<Real, T>>;
export type Pair<K extends Real> = readonly [Value<K>, Value<K>];

interface Description {
  readonly name: string;
  readonly meaning: string;
  readonly bound: PerPrecision<number>;
}

type Unary = Description & { readonly [K in Real]: (x: Value<K>) => Value<K> };
type Binary = Description & { readonly [K in Real]: (x: Value<K>, y: Value<K>) => Value<K> };
type Paired = Description & { readonly [K in Real]: (x: Value<K>) => Pair<K> };

function described(
  { name, meaning, bound }: Description,
  kind: Real,
): { name: string; meaning: string; bound: number } {
  return { name: name + FORMATS[kind].suffix, meaning, bound: bound[kind] };
}

function defineReal(definition: Unary | Binary, arity: number): Builtin[] {
  return REALS.map((kind: Real): Builtin => {
    const body = definition[kind] as (...args: Value<Real>[]) => Value<Real>;
    return define({ ...described(definition, kind), params: Array<Real>(arity).fill(kind), result: kind, body });
  });
}

export const defineUnary = (definition: Unary): Builtin[] => defineReal(definition, 1);
export const defineBinary = (definition: Binary): Builtin[] => defineReal(definition, 2);

/** A function that stores its two results through pointers. */
export function definePair(definition: Paired): Builtin[] {
  return REALS.map((kind: Real): Builtin => {
    const body = (x: Value<Real>, first: Pointer<Real>, second: Pointer<Real>): void => {
      const results = (definition[kind] as (x: Value<Real>) => Pair<Real>)(x);
      store(first, results[0]);
      store(second, results[1]);
    };
    return define({ ...described(definition, kind), params: [kind, `${kind}*`, `${kind}*`], result: 'void', body });
  });
}
