import { DOUBLE, elementOf, FLOAT, I32, I64, type Type, VOID } from '../../src/ir/types.ts';

/**
 * The functions of `math.h` that libdevice has, by signature: the result, then the parameters.
 * `x` is the float type, `i` and `l` are 32- and 64-bit integers, `p` is a pointer and `v` is void.
 */
const BY_SIGNATURE: Readonly<Record<string, string>> = {
  xx: `acos acosh asin asinh atan atanh cbrt ceil cos cosh cospi cyl_bessel_i0 cyl_bessel_i1 erf erfc erfcinv erfcx
    erfinv exp exp10 exp2 expm1 fabs floor j0 j1 lgamma log log10 log1p log2 logb nearbyint normcdf normcdfinv rcbrt
    rint round rsqrt sin sinh sinpi sqrt tan tanh tgamma trunc y0 y1`,
  xxx: 'atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder rhypot',
  xxxx: 'fma norm3d rnorm3d',
  xxxxx: 'norm4d rnorm4d',
  xxi: 'ldexp scalbn',
  xix: 'jn yn',
  xip: 'norm rnorm',
  xxp: 'frexp modf',
  xxxp: 'remquo',
  xp: 'nan',
  ix: 'ilogb',
  lx: 'llrint llround lrint lround',
  vxpp: 'sincos sincospi',
};

/** By name and signature, with `x` for `double` and `f` for `float`. glibc's macros put `__` before the tests. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  'abs ii': '__nv_abs',
  'labs ii': '__nv_abs',
  'labs ll': '__nv_llabs',
  'llabs ll': '__nv_llabs',
  'imaxabs ll': '__nv_llabs',
  'isnan ix': '__nv_isnand',
  'isnanf if': '__nv_isnanf',
  'finite ix': '__nv_isfinited',
  'finitef if': '__nv_finitef',
  'signbit ix': '__nv_signbitd',
  'signbitf if': '__nv_signbitf',
  'roundeven xx': '__nv_rint',
  'roundevenf ff': '__nv_rintf',
};

function codeOf(signature: Type, float: Type): string {
  const codes = new Map<Type, string>([
    [FLOAT, 'f'],
    [float, 'x'],
    [I32, 'i'],
    [I64, 'l'],
    [VOID, 'v'],
  ]);
  const types = [elementOf(signature), ...signature.members];
  return types.map((type: Type) => (type.kind === 'pointer' ? 'p' : (codes.get(type) ?? '?'))).join('');
}

/** The libdevice function for a C library function of this name and signature. */
export function libdeviceNameOf(name: string, signature: Type): string | undefined {
  if (!/^(__(?=isnan|finite|signbit))?[a-z][a-z0-9_]*$/.test(name) || signature.isVariadic) return undefined;
  const isListed = (base: string, float: Type): boolean =>
    BY_SIGNATURE[codeOf(signature, float)]?.split(/\s+/).includes(base) === true;
  if (isListed(name, DOUBLE) || (name.endsWith('f') && isListed(name.slice(0, -1), FLOAT))) {
    return `__nv_${name.replace(/^l(rint|round)/, 'll$1')}`;
  }
  return OTHER_NAMES[`${name.replace(/^__/, '')} ${codeOf(signature, DOUBLE)}`];
}
