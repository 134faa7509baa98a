/** The hardware's approximate instructions. */

import { fromHighWord, highWord } from './bits.ts';
import { ftzModifier, realPtx, type Subnormals } from './ptx.ts';
import { ifTargetHas } from './reflect.ts';
import type { F32, Operand, Real, Value } from './value.ts';

type Approximation<Domain extends Real> = <K extends Domain>(x: Value<K>, subnormals?: Subnormals) => Value<K>;

function approximation(name: string): Approximation<Real> {
  return <K extends Real>(x: Value<K>, subnormals: Subnormals = 'ftz'): Value<K> =>
    realPtx(`${name}.approx${ftzModifier(subnormals)}`, x);
}

// These flush by default, as the hardware does: keeping subnormals costs about three more machine instructions.
export const ex2Approx: Approximation<'f32'> = approximation('ex2');
export const lg2Approx: Approximation<'f32'> = approximation('lg2');
export const sinApprox: Approximation<'f32'> = approximation('sin');
export const cosApprox: Approximation<'f32'> = approximation('cos');
export const sqrtApprox: Approximation<'f32'> = approximation('sqrt');
/** In f64 there is only the flushing form, which reads and writes the high word alone: 20 bits. */
export const rcpApprox: Approximation<Real> = approximation('rcp');

const rsqrtInstruction: Approximation<Real> = approximation('rsqrt');

/** In f64 the flushing form gives 20 bits, as `rcpApprox` does; the other is a slow routine good to 1 ulp. */
export function rsqrtApprox<K extends Real>(x: Value<K>, subnormals: Subnormals = 'ftz'): Value<K> {
  const direct = (): Value<K> => rsqrtInstruction(x, subnormals);
  if (x.kind === 'f32' || subnormals === 'keep') return direct();
  // Callers count on the square of the result being exact, so the stand-in drops its low word too. It keeps subnormals.
  const standIn = (): Value<K> => fromHighWord(x.kind, highWord(rsqrtInstruction(x, 'keep')));
  return ifTargetHas('rsqrt.approx.ftz.f64', direct, standIn);
}

/** 2 ulp for a divisor of magnitude in [2^-126, 2^126]. */
export const divApprox = (a: Operand<'f32'>, b: Operand<'f32'>, subnormals: Subnormals = 'ftz'): F32 =>
  realPtx<'f32'>(`div.approx${ftzModifier(subnormals)}`, a, b);
