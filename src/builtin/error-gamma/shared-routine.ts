import { helper, type Real, type Value } from '../builder/index.ts';

type Routine = <K extends Real>(...args: Value<K>[]) => Value<K>;

/** Makes a routine of `arity` reals into one shared function for each precision. */
export function sharedRoutine(name: string, arity: number, body: Routine): Routine {
  const shared = (kind: Real): ((...args: Value<Real>[]) => [Value<Real>]) =>
    helper<Real[], [Real]>({
      name: `${name}_${kind}`,
      params: new Array<Real>(arity).fill(kind),
      results: [kind],
      body: (...args: Value<Real>[]): [Value<Real>] => [body(...args)],
    });
  const helpers = { f32: shared('f32'), f64: shared('f64') };
  return <K extends Real>(...args: Value<K>[]): Value<K> => helpers[args[0].kind](...args)[0] as Value<K>;
}
