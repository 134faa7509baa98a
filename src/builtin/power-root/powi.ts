/** Powers with an integer exponent, by repeated squaring: each multiplication adds a rounding. */

import {
  abs,
  and,
  type Bool,
  type Builtin,
  choose,
  constant,
  define,
  eq,
  FORMATS,
  gtUnsigned,
  highWord,
  type I32,
  lt,
  mul,
  ne,
  REALS,
  type Real,
  rcpRounded,
  select,
  shrUnsigned,
  type Value,
  whileLoop,
} from '../builder/index.ts';

/** Keeps x^|n| normal wherever its reciprocal is neither zero nor infinite. */
const HEADROOM: Readonly<Record<Real, number>> = { f32: 2 ** 32, f64: 2 ** 64 };

/** x^n for an unsigned n. */
function unsignedPower<K extends Real>(x: Value<K>, n: I32): Value<K> {
  type State = readonly [product: Value<K>, square: Value<K>, bits: I32];
  const [power] = whileLoop<State>(
    [select(isOdd(n), x, 1), x, n],
    ([, , bits]: State): Bool => gtUnsigned(bits, 1),
    ([product, previous, bits]: State): State => {
      const square = mul(previous, previous);
      const rest = shrUnsigned(bits, 1);
      return [select(isOdd(rest), mul(product, square), product), square, rest];
    },
  );
  return power;
}

const isOdd = (n: I32): Bool => ne(and(n, 1), 0);

/** The last multiplication is held back, so that for a negative n it can be scaled away from the ends of the range. */
function integerPower<K extends Real>(x: Value<K>, n: I32): Value<K> {
  const lower = unsignedPower(x, shrUnsigned(abs(n), 1));
  const upper = select(isOdd(n), mul(lower, x), lower);
  return choose(
    lt(n, 0),
    (): Value<K> => {
      const isBelowTwo = eq(and(highWord(upper), 1 << 30), 0);
      const scale = select(isBelowTwo, constant(x.kind, HEADROOM[x.kind]), 1 / HEADROOM[x.kind]);
      return mul(rcpRounded(mul(mul(lower, scale), upper)), scale);
    },
    (): Value<K> => mul(lower, upper),
  );
}

export const powi: readonly Builtin[] = REALS.map(
  (kind: Real): Builtin =>
    define({
      name: `powi${FORMATS[kind].suffix}`,
      params: [kind, 'i32'],
      result: kind,
      meaning:
        'x to the integer power n, with no overflow on the way to a small result. n = 0 gives 1, even for a NaN.',
      bound: '2 + |n| ulp',
      body: integerPower,
    }),
);
