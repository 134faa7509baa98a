/**
 * pow: e^(y ln |x|), with the logarithm and the product carried to twice the precision, since the result's relative
 * error is the product's absolute one. Powers of integers that the type can hold come out exact.
 */

import {
  abs,
  and,
  type Bool,
  type Builtin,
  choose,
  constant,
  eq,
  type F32,
  type F64,
  fma,
  gt,
  helper,
  highWord,
  lt,
  mul,
  mulUnfused,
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

/** x^y for a zero, an infinity or a NaN on either side, as C99's Annex F has it, and `size` for a positive finite x. */
function atLimits<K extends Real>(x: Value<K>, y: Value<K>, size: Value<K>, odd: Bool): Value<K> {
  const base = abs(x);
  const atLimit = or(eq(x, 0), eq(base, Infinity), eq(abs(y), Infinity));
  const limit = select(xor(gt(base, 1), gt(y, 0)), constant(x.kind, 0), Infinity);
  const magnitude = select(eq(base, 1), 1, select(atLimit, limit, size));
  const signed = select(and(lt(highWord(x), 0), odd), neg(magnitude), magnitude);
  return select(or(eq(y, 0), eq(x, 1)), 1, select(unordered(x, y), Number.NaN, signed));
}

/** x^y, given what `ordinaryPower` makes of |x| and y. A negative x comes first, as it is the commonest case here. */
function unusualPower<K extends Real>(x: Value<K>, y: Value<K>, size: Value<K>): Value<K> {
  const parity = abs(modulo2(y));
  const xIfYFinite = fma(y, 0, x);
  return choose(
    and(lt(xIfYFinite, 0), gt(xIfYFinite, -Infinity)),
    (): Value<K> => select(eq(rint(y), y), mul(size, fma(parity, -2, 1)), Number.NaN),
    (): Value<K> => atLimits(x, y, size, eq(parity, 1)),
  );
}

function power<K extends Real>(x: Value<K>, y: Value<K>, unusual: typeof unusualPower<K>): Value<K> {
  const size = ordinaryPower(abs(x), y);
  const isUnusual = or(notPositiveNormal(x), not(magnitudeBelow(y, 2 ** 100)));
  return choose(rarely(isUnusual), (): Value<K> => unusual(x, y, size), size);
}

const unusualSingle = helper({
  name: 'pow_unusual_f32',
  params: ['f32', 'f32', 'f32'],
  results: ['f32'],
  body: (x: F32, y: F32, size: F32): [F32] => [unusualPower(x, y, size)],
});

// In f64 all of it is shared: a call costs little beside sixty f64 instructions, and a copy would take 1.7 kB.
const powerDouble = helper({
  name: 'pow_f64',
  params: ['f64', 'f64'],
  results: ['f64'],
  body: (x: F64, y: F64): [F64] => [power(x, y, unusualPower)],
});

export const pow: readonly Builtin[] = defineBinary({
  name: 'pow',
  meaning:
    'x to the power y, with the special cases of C99: x^0 and 1^y are 1 even for a NaN, and a negative finite x needs an integer y.',
  bound: { f32: 4, f64: 2 },
  f32: (x: F32, y: F32): F32 => power(x, y, (...args: [F32, F32, F32]): F32 => unusualSingle(...args)[0]),
  f64: (x: F64, y: F64): F64 => powerDouble(x, y)[0],
});
