/**
 * pow: 2^(y log2 |x|), with the logarithm and the product carried to more than the precision, since the result's
 * relative error is the product's absolute one. No instruction is approximate, so every GPU gives the same bits.
 */

import {
  abs,
  and,
  type Builtin,
  choose,
  constant,
  eq,
  type F64,
  FORMATS,
  gt,
  helper,
  highWord,
  type I32,
  lt,
  mul,
  or,
  type Real,
  rarely,
  rint,
  select,
  sub,
  type Value,
} from '../builder/index.ts';
import { defineBinary } from '../elementary/define.ts';
import { exponentUnit, notPositiveNormal } from '../elementary/words.ts';
import { positivePower } from './pow-core.ts';

/** |x|^y where that is 0, 1, infinite or NaN: past the range, or with a zero, an infinity or a NaN on either side. */
function limit<K extends Real>(x: Value<K>, y: Value<K>): Value<K> {
  const base = abs(x);
  const direction = mul(mul(sub(base, 1), Infinity), y);
  return select(or(eq(y, 0), eq(base, 1)), 1, select(lt(direction, 0), 0, direction));
}

/** x^y is `factor` times the power of a positive number, which `positivePower` takes as `base` and `word`. */
type Operands<K extends Real> = readonly [base: Value<K>, word: I32, y: Value<K>, factor: Value<K>];

/** For any x but a positive normal number. A negative one is the commonest, and takes the shortest way. */
function unusualOperands<K extends Real>(x: Value<K>, y: Value<K>): Operands<K> {
  const { kind } = x;
  const base = abs(x);
  const half = mul(y, 0.5);
  const isWhole = eq(rint(y), y);
  const ifNegative = select(isWhole, select(eq(rint(half), half), constant(kind, 1), -1), Number.NaN);
  const atEnds = (): Operands<K> => {
    const { precision } = FORMATS[kind];
    const isSubnormal = and(gt(base, 0), lt(base, 1));
    const lifted = mul(base, 2 ** precision);
    // For a zero, an infinity or a NaN, a NaN for y leads to `limit`.
    return [
      lifted,
      sub(highWord(lifted), precision * exponentUnit(kind)),
      select(isSubnormal, y, Number.NaN),
      select(and(lt(highWord(x), 0), or(isWhole, isSubnormal)), ifNegative, 1),
    ];
  };
  return choose<Operands<K>>(rarely(notPositiveNormal(base)), atEnds, [base, highWord(base), y, ifNegative]);
}

function power<K extends Real>(x: Value<K>, y: Value<K>): Value<K> {
  const usual: Operands<K> = [x, highWord(x), y, constant(x.kind, 1)];
  const [base, word, exponent, factor] = choose(rarely(notPositiveNormal(x)), () => unusualOperands(x, y), usual);
  return mul(
    positivePower(base, word, exponent, () => limit(x, y)),
    factor,
  );
}

// In f64 all of it is shared: a call costs little beside forty f64 instructions, and a copy would take over 1 kB.
const powerDouble = helper({
  name: 'pow_f64',
  params: ['f64', 'f64'],
  results: ['f64'],
  body: (x: F64, y: F64): [F64] => [power(x, y)],
});

export const pow: readonly Builtin[] = defineBinary({
  name: 'pow',
  meaning:
    'x to the power y, with the special cases of C99: x^0 and 1^y are 1 even for a NaN, and a negative finite x needs an integer y.',
  bound: { f32: 4, f64: 2 },
  f32: power,
  f64: (x: F64, y: F64): F64 => powerDouble(x, y)[0],
});
