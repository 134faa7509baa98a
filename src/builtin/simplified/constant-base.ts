/** `pow` with a constant base, whose logarithm is worked out here. */

import {
  constant,
  eq,
  ex2Approx,
  type F32,
  fma,
  mul,
  mulUnfused,
  neg,
  type Real,
  rint,
  select,
  type Value,
} from '../builder/index.ts';
import { nearestWhole } from '../elementary/words.ts';
import { assemble, expOfSum } from '../exp-log/exp-core.ts';
import { binaryLogOf, naturalLogOf } from './logarithm.ts';
import type { Rule } from './rule.ts';

type Float = Value<Real>;

function singleExponential(y: F32, base: number): F32 {
  const [head, tail] = binaryLogOf(base, 'f32');
  const whole = nearestWhole(y, head);
  const fraction = fma(y, head, neg(whole.value));
  const mantissa = ex2Approx(tail === 0 ? fraction : fma(y, tail, fraction));
  return assemble(whole.value, { mantissa, exponent: whole.bits }, { normal: 125, extreme: 153 });
}

/** base^y for a positive finite base. */
function exponential(y: Float, base: number): Float {
  if (base === 1) return constant(y.kind, 1);
  if (y.kind === 'f32') return singleExponential(y as F32, base);
  const [head, tail] = naturalLogOf(base, y.kind);
  const product = mulUnfused(y, head);
  return expOfSum(product, fma(y, tail, fma(y, head, neg(product))));
}

const POW = { functions: ['pow'], position: 0, keeps: 'bound' } as const;

export const constantBase: readonly Rule[] = [
  // 1^y = 1, even for a NaN.
  {
    ...POW,
    name: 'base_one',
    becomes: '1',
    keeps: 'bits',
    replacesFastForm: true,
    applies: (base) => base === 1,
    body: exponential,
  },
  // `exp2` and `exp10` have tighter bounds than `pow`, and the same special values.
  { ...POW, name: 'base_two', becomes: 'exp2', replacesFastForm: true, applies: (base) => base === 2, callee: 'exp2' },
  { ...POW, name: 'base_ten', becomes: 'exp10', applies: (base) => base === 10, callee: 'exp10' },
  // b^y = e^(y ln b), with ln b and the product in two words. In f64 the exponential is good to 1 ulp. In f32 it is
  // 2^n 2^t with t = y log2(b) - n, where `ex2.approx` takes 2 ulp and the two roundings of t add 0.6u.
  {
    ...POW,
    name: 'positive_base',
    becomes: 'an exponential',
    applies: (base) => base > 0 && base < Infinity,
    body: exponential,
  },
  // (-b)^y = b^y for an even or infinite y, its negative for an odd y, and NaN for any other. The sign adds no error.
  {
    ...POW,
    name: 'negative_base',
    becomes: 'an exponential with a sign',
    applies: (base) => base < 0 && base > -Infinity,
    body(y, base) {
      const size = exponential(y, -base);
      const half = mul(y, 0.5);
      return select(eq(rint(y), y), select(eq(rint(half), half), size, neg(size)), Number.NaN);
    },
  },
];
