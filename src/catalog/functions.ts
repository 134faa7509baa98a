/**
 * The 349 functions of libdevice, by signature: a letter for the result, then one for each parameter.
 *
 * | Letter | Type |
 * |---|---|
 * | `f`, `d` | `float`, `double` |
 * | `x` | the one that the function is for, where it comes in both precisions |
 * | `h`, `i`, `l`, `v` | `i16`, `i32`, `i64`, `void` |
 * | `X`, `I` | a pointer to an `x` or an `i32`, which the function writes |
 * | `a`, `s` | a pointer to an array of `x` or to a C string, which the function reads |
 */
export type Table = Readonly<Record<string, string>>;

/** As `__nv_sin` and `__nv_sinf`. `math.h` has the same names without the prefix, in C or in CUDA. */
export const MATH_FUNCTIONS: Table = {
  xx: `acos acosh asin asinh atan atanh cbrt ceil cos cosh cospi cyl_bessel_i0 cyl_bessel_i1 erf erfc erfcinv erfcx
    erfinv exp exp10 exp2 expm1 fabs floor j0 j1 lgamma log log10 log1p log2 logb nearbyint normcdf normcdfinv rcbrt
    rint round rsqrt sin sinh sinpi sqrt tan tanh tgamma trunc y0 y1`,
  xxx: 'atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder rhypot',
  xxxx: 'fma norm3d rnorm3d',
  xxxxx: 'norm4d rnorm4d',
  xxi: 'ldexp powi scalbn',
  xix: 'jn yn',
  xia: 'norm rnorm',
  xxI: 'frexp',
  xxX: 'modf',
  xxxI: 'remquo',
  xs: 'nan',
  ix: 'ilogb',
  lx: 'llrint llround',
  vxXX: 'sincos sincospi',
};

/** What nvcc substitutes under `--use_fast_math`, as `__nv_fast_sinf`. */
export const WITH_FAST_FORM: readonly string[] = 'cos exp exp10 log log10 log2 pow sin sincos tan tanh'.split(' ');

/** Those whose f32 function `--correctly-rounded` replaces, as with `__nvl_cr_sinf`. */
export const WITH_CORRECT_ROUNDING: readonly string[] =
  `acos acosh asin asinh atan atan2 atanh cbrt cos cosh cospi erf erfc erfcinv erfcx erfinv exp exp10 exp2 expm1 hypot
  lgamma log log10 log1p log2 normcdf normcdfinv pow rcbrt rsqrt sin sincos sincospi sinh sinpi tan tanh
  tgamma`.split(/\s+/);

/** LLVM has these as intrinsics too, which llc cannot compile or compiles wrongly. */
export const WITH_INTRINSIC: readonly string[] =
  `acos asin atan atan2 cos cosh exp exp10 exp2 frexp ldexp llrint llround
  log log10 log2 modf pow powi sin sincos sincospi sinh tan tanh`.split(/\s+/);

/** The rest, by their whole names after `__nv_`. A `*` stands for each of the four rounding modes. */
export const OTHER_FUNCTIONS: Table = {
  dd: 'drcp_* dsqrt_* rcp64h',
  ddd: 'dadd_* ddiv_* dmul_* dsub_*',
  dddd: 'fma_*',
  di: 'int2double_rn uint2double_rn',
  dii: 'hiloint2double',
  dl: 'll2double_* ull2double_* longlong_as_double',
  fd: 'double2float_*',
  ff: 'frcp_* frsqrt_rn fsqrt_* saturatef',
  fff: 'fadd_* fdiv_* fmul_* fsub_* fast_fdividef',
  ffff: 'fmaf_* fmaf_ieee_*',
  fh: 'half2float',
  fi: 'int2float_* uint2float_* int_as_float uint_as_float',
  fl: 'll2float_* ull2float_*',
  hf: 'float2half_rn',
  id: 'double2hiint double2loint double2int_* double2uint_* isfinited isinfd isnand signbitd',
  if: 'float2int_* float2uint_* float_as_int float_as_uint finitef isinff isnanf signbitf',
  ii: 'abs brev clz ffs popc',
  iii: 'hadd max min mul24 mulhi rhadd uhadd umax umin umul24 umulhi urhadd',
  iiii: 'byte_perm sad usad',
  il: 'clzll ffsll popcll',
  ld: 'double2ll_* double2ull_* double_as_longlong',
  lf: 'float2ll_* float2ull_*',
  ll: 'brevll llabs',
  lll: 'llmax llmin mul64hi ullmax ullmin umul64hi',
};

/** C names that are not libdevice's own. Where one has two meanings, the signature decides. */
export const OTHER_C_NAMES: Readonly<Record<string, string>> = {
  abs: 'abs labs',
  llabs: 'llabs labs imaxabs',
  llrint: 'lrint',
  llrintf: 'lrintf',
  llround: 'lround',
  llroundf: 'lroundf',
  rint: 'roundeven',
  rintf: 'roundevenf',
  // glibc's macros put `__` before the tests.
  isnand: 'isnan __isnan',
  isnanf: 'isnanf __isnanf',
  isfinited: 'finite __finite',
  finitef: 'finitef __finitef',
  signbitd: 'signbit __signbit',
  signbitf: 'signbitf __signbitf',
};
