/** The math functions of OpenCL, SYCL and C++, whose names are mangled with the types of their parameters. */
import { DOUBLE, FLOAT, HALF, scalarOf, type Type } from '../ir/types.ts';
import { functionFor, type LibraryFunction, libraryFunction } from './index.ts';

/** A function at the top level or directly in `std`: the length of its name, and then the name and the parameters. */
const MANGLED = /^_Z(?:St)?([1-9]\d?)([a-z_]\w*)$/;
/**
 * Floats and signed integers, vectors of them, pointers to those in any address space, and references to earlier types.
 * The IR does not tell `abs(int)` from `abs(unsigned)`, or a pointer to a float from one to a class; the name does.
 */
const PLAIN_PARAMETERS = /^(?:(?:P(?:U\dAS\d+|U\dCL[a-z]+?)?K?)?(?:(?:Dv\d+_)?(?:[fdeilx]|Dh|DF16_)|S\d?_))+$/;
const FAMILY_PREFIX = /^(?:__spirv_ocl_)?(native_|half_)?/;

/** On floats, these are other names for an operation of `math.h`. */
const SYNONYMS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    abs: 'fabs',
    lrint: 'llrint',
    lround: 'llround',
    mad: 'fma',
    max: 'fmax',
    min: 'fmin',
    pown: 'powi',
    powr: 'pow',
  }),
);
/** The f32 and f64 forms of the tests, which give a truth value. */
const TESTS: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    isfinite: ['finitef', 'isfinited'],
    isinf: ['isinff', 'isinfd'],
    isnan: ['isnanf', 'isnand'],
    signbit: ['signbitf', 'signbitd'],
  }),
);

export interface Overload {
  /** For half, the f32 function. Whether its parameters fit the declaration's is left to the caller. */
  readonly meaning: LibraryFunction;
  /** OpenCL's `native_` and `half_` functions promise little accuracy. */
  readonly isApproximate: boolean;
  readonly isTest: boolean;
}

/** What an undefined function of this mangled name and type means. */
export function overloadFor(symbol: string, { members, isVariadic }: Type): Overload | undefined {
  const [, digits, rest] = MANGLED.exec(symbol) ?? [];
  if (rest === undefined || isVariadic || !PLAIN_PARAMETERS.test(rest.slice(Number(digits)))) return undefined;
  const whole = rest.slice(0, Number(digits));
  const [prefix = '', approximation] = FAMILY_PREFIX.exec(whole) ?? [];
  const name = whole.slice(prefix.length);
  const meaning = meaningOf(name, members.map(scalarOf));
  return meaning && { meaning, isApproximate: approximation !== undefined, isTest: TESTS.has(name) };
}

function meaningOf(name: string, lanes: readonly Type[]): LibraryFunction | undefined {
  const float = lanes.find(({ kind }) => kind === 'float');
  if (float === undefined) {
    return /^l{0,2}abs$/.test(name) ? libraryFunction(lanes[0]?.bits === 64 ? '__nv_llabs' : '__nv_abs') : undefined;
  }
  if (float !== HALF && float !== FLOAT && float !== DOUBLE) return undefined;
  const test = TESTS.get(name)?.[Number(float === DOUBLE)];
  if (test !== undefined) return libraryFunction(`__nv_${test}`);
  const operation = name === 'pow' && lanes[1]?.kind === 'integer' ? 'powi' : (SYNONYMS.get(name) ?? name);
  // The next f32 is not the next half.
  if (float === HALF && operation === 'nextafter') return undefined;
  const found = functionFor(operation, float === DOUBLE ? DOUBLE : FLOAT);
  const isInMathH = found?.operation === operation && (operation === 'powi' || found.cNames.length > 0);
  return isInMathH ? found : undefined;
}
