/**
 * pow: e^(y ln |x|), with the logarithm and the product carried to twice the precision, since the result's relative
 * error is the product's absolute one. Results that can be represented come out exact.
 */

import {
  abs,
  and,
  type Builtin,
  choose,
  constant,
  eq,
  fma,
  gt,
  helper,
  highWord,
  lt,
  mulUnfused,
  ne,
  neg,
  not,
  or,
  type Real,
  rarely,
  rint,
  select,
  unordered,
  type Value,
  xor,
} from '../builder/index.ts';
import { defineBinary } from '../elementary/define.ts';
import { magnitudeBelow, notPositiveNormal } from '../elementary/words.ts';
import { expOfSum } from '../exp-log/exp-core.ts';
import { extendedLog, factorPositive } from '../exp-log/log-core.ts';
import { modulo2 } from '../trig/half-turns.ts';

/** For a positive finite x and a finite y. */
function ordinaryPower<K extends Real>(x: Value<K>, y: Value<K>): Value<K> {
  const [head, tail] = extendedLog(factorPositive(x));
  const product = mulUnfused(y, head);
  return expOfSum(product, fma(y, tail, fma(y, head, neg(product))));
}

/** The special cases of C99's Annex F. `power` is |x|^y wherever `ordinaryPower` gives it. */
function withSpecialCases<K extends Real>(x: Value<K>, y: Value<K>, power: Value<K>): Value<K> {
  const base = abs(x);
  const finite = lt(base, Infinity);
  const atLimit = or(eq(x, 0), not(finite), eq(abs(y), Infinity));
  const limit = select(xor(gt(base, 1), gt(y, 0)), constant(x.kind, 0), Infinity);
  const size = select(eq(base, 1), 1, select(atLimit, limit, power));
  const signed = select(and(lt(highWord(x), 0), eq(abs(modulo2(y)), 1)), neg(size), size);
  const invalid = or(unordered(x, y), and(lt(x, 0), finite, ne(rint(y), y)));
  return select(or(eq(y, 0), eq(x, 1)), 1, select(invalid, Number.NaN, signed));
}

function power<K extends Real>(kind: K): (x: Value<K>, y: Value<K>) => Value<K> {
  const specialCases = helper({
    name: `pow_special_${kind}`,
    params: [kind, kind, kind],
    results: [kind],
    body: (x: Value<K>, y: Value<K>, size: Value<K>): [Value<K>] => [withSpecialCases(x, y, size)],
  });
  return (x: Value<K>, y: Value<K>): Value<K> => {
    const size = ordinaryPower(abs(x), y);
    const unusual = or(notPositiveNormal(x), not(magnitudeBelow(y, 2 ** 100)));
    return choose(rarely(unusual), (): Value<K> => specialCases(x, y, size)[0], size);
  };
}

export const pow: readonly Builtin[] = defineBinary({
  name: 'pow',
  meaning:
    'x to the power y, with the special cases of C99: x^0 and 1^y are 1 even for a NaN, and a negative finite x needs an integer y.',
  bound: { f32: 4, f64: 2 },
  f32: power('f32'),
  f64: power('f64'),
});
