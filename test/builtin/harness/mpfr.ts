/** MPFR, as expressions that are written like the mathematics. */

import { init } from 'gmp-wasm';
import type { FloatFormat, Rounding } from '../../../src/execute/softfloat.ts';

const { binding } = await init();

/** An MPFR number, which lives until the `evaluate` that made it ends. */
export interface Big {
  readonly pointer: number;
}

export type Term = Big | number;

/** A real number as the nearest one of some format, in the direction asked for, and what that leaves over. */
export interface Rounded {
  readonly value: number;
  /** In ulps. */
  readonly residue: number;
  readonly ulp: number;
}

const MODES: Readonly<Record<Rounding, number>> = { rn: 0, rz: 1, rp: 2, rm: 3 };

/** Leaves 64 bits beyond a double's after the worst cancellation in the references. */
const USUAL_PRECISION = 176;
/** Holds any x * y + z of doubles exactly. */
export const EXACT_PRECISION = 4400;

const pool: number[] = [];
let used = 0;
let precision = USUAL_PRECISION;
let mode = MODES.rn;

function fresh(): Big {
  if (used === pool.length) {
    pool.push(binding.mpfr_t());
    binding.mpfr_init2(pool[used], precision);
  }
  binding.mpfr_set_prec(pool[used], precision);
  return { pointer: pool[used++] };
}

function compute(fill: (result: number) => unknown): Big {
  const result = fresh();
  fill(result.pointer);
  return result;
}

function pointerOf(term: Term): number {
  if (typeof term !== 'number') return term.pointer;
  return compute((result: number): number => binding.mpfr_set_d(result, term, mode)).pointer;
}

export const toNumber = (term: Term): number => binding.mpfr_get_d(pointerOf(term), MODES.rn);

type Binding = typeof binding;
type Name = keyof Binding extends infer Key ? (Key extends `mpfr_${infer Rest}` ? Rest : never) : never;

/** Calls an MPFR function that takes a result, operands and a rounding mode. */
export function mpfr(name: Name, ...terms: readonly Term[]): Big {
  const routine = binding[`mpfr_${name}`] as (...args: number[]) => unknown;
  return compute((result: number): unknown => routine(result, ...terms.map(pointerOf), mode));
}

export const add = (a: Term, b: Term): Big => mpfr('add', a, b);
export const sub = (a: Term, b: Term): Big => mpfr('sub', a, b);
export const mul = (a: Term, b: Term): Big => mpfr('mul', a, b);
export const div = (a: Term, b: Term): Big => mpfr('div', a, b);
export const pi = (): Big => mpfr('const_pi');

export const scale = (x: Term, exponent: number): Big =>
  compute((result: number): number => binding.mpfr_mul_2si(result, pointerOf(x), exponent, mode));

export const fromInteger = (n: bigint): Big => add(Number(n >> 32n) * 2 ** 32, Number(BigInt.asUintN(32, n)));

export const bessel = (name: 'jn' | 'yn', order: number, x: number): Big =>
  compute((result: number): number => binding[`mpfr_${name}`](result, order, pointerOf(x), mode));

const signOfGamma = binding.malloc(4);
export const logGamma = (x: number): Big =>
  compute((result: number): number => binding.mpfr_lgamma(result, signOfGamma, pointerOf(x), mode));

function roundTo(term: Term, format: FloatFormat): Rounded {
  const pointer = pointerOf(term);
  const least = 2 - format.maxExponent;
  if (!binding.mpfr_regular_p(pointer))
    return { value: toNumber(term), residue: 0, ulp: 2 ** (least - format.precision) };
  const unit = Math.max(binding.mpfr_get_exp(pointer), least) - format.precision;
  const scaled = scale(term, -unit);
  const units = mpfr('rint', scaled);
  const value = toNumber(scale(units, unit));
  if (Math.abs(value) <= format.largest) return { value, residue: toNumber(sub(scaled, units)), ulp: 2 ** unit };
  const overflows = mode === MODES.rn || mode === (value > 0 ? MODES.rp : MODES.rm);
  const ulp = 2 ** (format.maxExponent + 1 - format.precision);
  // How far past the first power of two that is out of range.
  const residue = Math.sign(value) * toNumber(sub(div(mpfr('abs', term), ulp), 2 ** format.precision));
  return { value: Math.sign(value) * (overflows ? Infinity : format.largest), residue, ulp };
}

export interface Evaluation {
  readonly rounding?: Rounding;
  readonly precision?: number;
}

export function evaluate(expression: () => Term, format: FloatFormat, how: Evaluation = {}): Rounded {
  used = 0;
  precision = how.precision ?? USUAL_PRECISION;
  mode = MODES[how.rounding ?? 'rn'];
  return roundTo(expression(), format);
}
