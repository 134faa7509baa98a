/** The hardware's approximate instructions, with at most a change of base around them. */

import {
  type Builtin,
  cosApprox,
  define,
  divApprox,
  ex2Approx,
  type F32,
  type F64,
  followingFtz,
  ifTargetHas,
  lg2Approx,
  mul,
  type Pointer,
  rcpApprox,
  realPtx,
  type Subnormals,
  sinApprox,
  store,
} from '../builder/index.ts';
import { hyperbolic } from '../hyperbolic/index.ts';
import { LN_2, LOG2_10, LOG2_E, LOG10_2 } from './coefficients.ts';

type Unary = (x: F32, subnormals: Subnormals) => F32;
type Binary = (x: F32, y: F32, subnormals: Subnormals) => F32;

const apply = (operation: Unary, x: F32): F32 =>
  followingFtz((subnormals: Subnormals): F32 => operation(x, subnormals));

function unary(name: string, meaning: string, bound: string, operation: Unary): Builtin {
  const body = (x: F32): F32 => apply(operation, x);
  return define({ name: `fast_${name}`, params: ['f32'], result: 'f32', meaning, bound, body });
}

function binary(name: string, meaning: string, bound: string, operation: Binary): Builtin {
  const body = (x: F32, y: F32): F32 => followingFtz((subnormals: Subnormals): F32 => operation(x, y, subnormals));
  return define({ name: `fast_${name}`, params: ['f32', 'f32'], result: 'f32', meaning, bound, body });
}

const exponential =
  (log2OfBase: number): Unary =>
  (x: F32, subnormals: Subnormals): F32 =>
    ex2Approx(mul(x, log2OfBase), subnormals);
const logarithm =
  (logOfTwo: number): Unary =>
  (x: F32, subnormals: Subnormals): F32 =>
    mul(lg2Approx(x, subnormals), logOfTwo);
const tangent: Unary = (x: F32, subnormals: Subnormals): F32 =>
  divApprox(sinApprox(x, subnormals), cosApprox(x, subnormals), subnormals);
const power: Binary = (x: F32, y: F32, subnormals: Subnormals): F32 =>
  ex2Approx(mul(y, lg2Approx(x, subnormals)), subnormals);

function hyperbolicTangent(x: F32): F32 {
  const [tanhf] = hyperbolic.filter(({ name }: Builtin): boolean => name === '__nv_tanhf');
  return ifTargetHas(
    'tanh.approx.f32',
    (): F32 => realPtx('tanh.approx', x),
    (): F32 => tanhf.expand(x) as F32,
  );
}

export const fast: readonly Builtin[] = [
  unary('sinf', 'Approximate sine.', 'absolute 2^-21.41 on [-pi, pi]', sinApprox),
  unary('cosf', 'Approximate cosine.', 'absolute 2^-21.19 on [-pi, pi]', cosApprox),
  unary('tanf', 'Approximate tangent.', 'that of fast_sinf / fast_cosf', tangent),
  unary('expf', 'Approximate e^x.', '2 + floor(1.173 |x|) ulp', exponential(LOG2_E)),
  unary('exp10f', 'Approximate 10^x.', '2 + floor(2.97 |x|) ulp', exponential(LOG2_10)),
  unary('log2f', 'Approximate base-2 logarithm.', 'absolute 2^-22 on [0.5, 2], else 2 ulp', lg2Approx),
  unary('logf', 'Approximate natural logarithm.', 'absolute 2^-21.41 on [0.5, 2], else 3 ulp', logarithm(LN_2)),
  unary('log10f', 'Approximate base-10 logarithm.', 'absolute 2^-24 on [0.5, 2], else 3 ulp', logarithm(LOG10_2)),
  binary(
    'powf',
    'Approximate x^y, as 2^(y log2 x). So a negative x, 0^0, inf^0 and 1^inf give NaN.',
    'that of exp2f(y * fast_log2f(x))',
    power,
  ),
  binary(
    'fdividef',
    'Approximate x / y. Beyond |y| = 2^126, 1 / y counts as zero.',
    '2 ulp for |y| in [2^-126, 2^126]',
    divApprox,
  ),
  define({
    name: 'fast_sincosf',
    params: ['f32', 'f32*', 'f32*'],
    result: 'void',
    meaning: '(x, s, c): stores the approximate sine and cosine.',
    bound: 'those of fast_sinf and fast_cosf',
    body: (x: F32, sine: Pointer<'f32'>, cosine: Pointer<'f32'>): void => {
      store(sine, apply(sinApprox, x));
      store(cosine, apply(cosApprox, x));
    },
  }),
  define({
    name: 'fast_tanhf',
    params: ['f32'],
    result: 'f32',
    meaning: 'Approximate hyperbolic tangent. Before sm_75 it is tanhf.',
    bound: 'relative 2^-11',
    body: hyperbolicTangent,
  }),
  define({
    name: 'rcp64h',
    params: ['f64'],
    result: 'f64',
    meaning: 'Rough 1 / x from the upper word of x. The lower word of the result is zero, and subnormals are flushed.',
    bound: 'relative 2^-20, from the reciprocal of the upper word',
    body: (x: F64): F64 => rcpApprox(x),
  }),
];
