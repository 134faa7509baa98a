/** Gamma(x), from its value at the nearest integer. Factorials that the format holds come out exact. */

import {
  abs,
  add,
  and,
  type Builtin,
  choose,
  constant,
  copySign,
  eq,
  FORMATS,
  fma,
  gt,
  le,
  lowWord,
  min,
  mul,
  neg,
  polynomial,
  type Real,
  returnIf,
  rint,
  select,
  sub,
  type Table,
  table,
  toI32,
  toInteger,
  type Value,
} from '../builder/index.ts';
import { defineUnary } from '../elementary/define.ts';
import { refinedQuotient, roughReciprocal } from '../elementary/newton.ts';
import { addToExponent, nearestWhole, negateIfBit } from '../elementary/words.ts';
import { EXPM1 } from '../exp-log/coefficients.ts';
import { ln2Shortfall, reduceByLn2 } from '../exp-log/exp-core.ts';
import { ATANH_REST, GAMMA_AT_INTEGERS, GAMMA_STIRLING, RECIPROCAL_GAMMA } from './gamma-coefficients.ts';
import { GAMMA_TABLE_END, GAMMA_TABLE_SCALE, GAMMA_TABLE_START } from './ranges.ts';
import { sinePiOverPi } from './sine-pi.ts';

const AT_INTEGERS = {
  f32: table('gamma_f32', 'f32', GAMMA_AT_INTEGERS.f32),
  f64: table('gamma_f64', 'f64', GAMMA_AT_INTEGERS.f64),
};

/**
 * Gamma(a), scaled as the table is. With a = n + r and s = r / (a + n), Stirling's formula and its rest S give
 *
 *     ln(Gamma(a) / Gamma(n)) = r ln n + s (r - 1) + (2a - 1)(atanh s - s) + S(a) - S(n).
 *
 * The first term is under 2.7 and the others under 0.2, so no logarithm of extra precision is needed.
 */
function scaledGamma<K extends Real>(a: Value<K>): Value<K> {
  const { kind } = a;
  const { value: n, bits } = nearestWhole(a, 1, -GAMMA_TABLE_START);
  const [atInteger, offset, log, logTail] = (AT_INTEGERS[kind] as Table<K>).row(and(bits, 0xff), 4);
  const r = sub(a, n);
  const s = mul(r, roughReciprocal(add(a, n)));
  const square = mul(s, s);
  const t = roughReciprocal(a);
  const rests = fma(t, polynomial(mul(t, t), GAMMA_STIRLING[kind]), fma(r, logTail, offset));
  const small = fma(s, fma(mul(sub(a, 0.5), square), polynomial(square, ATANH_REST[kind]), sub(r, 1)), rests);

  const power = fma(r, log, small);
  const lost = add(fma(r, log, neg(power)), small);
  const { head, count, exponent } = reduceByLn2(power);
  const reduced = add(head, fma(count, ln2Shortfall(kind), lost));
  const growth = mul(reduced, polynomial(reduced, [1, ...EXPM1[kind]]));
  return addToExponent(fma(atInteger, growth, atInteger), exponent);
}

type Fraction<K extends Real> = readonly [numerator: Value<K>, denominator: Value<K>];

/** Both parts of a fraction are multiplied by this, so that the denominator of a subnormal x is normal. */
const LIFT = 2 ** 64;

/** Steps from Gamma(1 + r), whose reciprocal is a polynomial, by Gamma(x + 1) = x Gamma(x). */
function nearZero<K extends Real>(x: Value<K>): Fraction<K> {
  const n = rint(x);
  const first = polynomial(
    sub(x, n),
    RECIPROCAL_GAMMA[x.kind].map((c) => c * LIFT),
  );
  const step = (product: Value<K>, k: number): Value<K> =>
    select(le(n, -k), mul(product, k === 0 ? x : add(x, k)), product);
  return [select(eq(n, 2), fma(x, LIFT, -LIFT), LIFT), [0, 1, 2].reduce(step, first)];
}

/** Gamma(-a) = -pi / (a sin(pi a) Gamma(a)). `clamped` and `scaled` are a and Gamma(a) within the table. */
function reflected<K extends Real>(a: Value<K>, clamped: Value<K>, scaled: Value<K>): Fraction<K> {
  const n = rint(a);
  const parity = a.kind === 'f32' ? toI32(n) : lowWord(toInteger(n, 'i64', 'rn'));
  const numerator = negateIfBit(constant(a.kind, -1 / GAMMA_TABLE_SCALE[a.kind]), parity, 0);
  return [numerator, mul(mul(clamped, sinePiOverPi(sub(a, n))), scaled)];
}

function tgamma<K extends Real>(x: Value<K>): Value<K> {
  const a = abs(x);
  const farOut = (): Fraction<K> => {
    const clamped = min(a, GAMMA_TABLE_END[x.kind]);
    const scaled = scaledGamma(clamped);
    returnIf(gt(x, 0), (): Value<K> => mul(scaled, GAMMA_TABLE_SCALE[x.kind]));
    return reflected(a, clamped, scaled);
  };
  const [numerator, denominator] = choose(le(a, GAMMA_TABLE_START - 0.5), (): Fraction<K> => nearZero(x), farOut);
  // The quotient is NaN at a pole, as it should be, and also where it overflows beside zero.
  const overflows = le(a, 2 ** -(FORMATS[x.kind].bias + 1));
  return select(overflows, copySign(Infinity, x), refinedQuotient(numerator, denominator));
}

export const gamma: readonly Builtin[] = defineUnary({
  name: 'tgamma',
  meaning: 'Gamma(x). A zero gives the infinity of its sign and +inf gives +inf; negative integers and -inf give NaN.',
  bound: { f32: 5, f64: 10 },
  f32: tgamma,
  f64: tgamma,
});
