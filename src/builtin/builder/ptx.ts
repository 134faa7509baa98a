/**
 * Operations that are one PTX instruction. They are inline assembly, because LLVM's releases disagree on which
 * NVVM intrinsics exist and on what the optimiser may turn them into. None flushes subnormals unless asked to.
 */

import { emitter, instruction, typed, typeOf } from './emitter.ts';
import { leastArchFor, opcodesIn } from './instruction-set.ts';
import { type F32, type Kind, type Numeric, type Operand, type Real, unify, type Value } from './value.ts';

const CONSTRAINTS: Partial<Record<Kind, string>> = { i16: 'h', i32: 'r', i64: 'l', f32: 'f', f64: 'd' };

/** Side-effect-free assembly, with the result as `$0` and the arguments from `$1`. */
export function assembly<K extends Numeric>(template: string, kind: K, ...args: readonly Value[]): Value<K> {
  for (const opcode of opcodesIn(template)) {
    if (leastArchFor(opcode) > emitter().arch) throw new Error(`not every target has ${opcode}: use ifTargetHas`);
  }
  const constraints = [`=${CONSTRAINTS[kind]}`, ...args.map((arg: Value): string => `${CONSTRAINTS[arg.kind]}`)];
  const call = `asm "${template}", "${constraints.join(',')}"(${args.map(typed).join(', ')})`;
  return instruction(kind, `call ${typeOf(kind)} ${call} nounwind readnone`);
}

/** `opcode result, args...;` */
export function ptx<K extends Numeric>(opcode: string, kind: K, ...args: readonly Value[]): Value<K> {
  const operands = args.map((_: Value, index: number): string => `, $${index + 1}`).join('');
  return assembly(`${opcode} $0${operands};`, kind, ...args);
}

/** An instruction whose operands and result are of one real kind, which ends its opcode: `realPtx('fma.rz', ...)`. */
export function realPtx<K extends Real>(opcode: string, ...operands: readonly Operand<K>[]): Value<K> {
  const args = unify(...operands);
  return ptx(`${opcode}.${args[0].kind}`, args[0].kind, ...args);
}

/** To nearest, toward zero, toward minus infinity and toward plus infinity, as PTX spells them. */
export type Rounding = 'rn' | 'rz' | 'rm' | 'rp';

/** `ftz` flushes subnormal operands and results; `keep` does not. */
export type Subnormals = 'ftz' | 'keep';

export const ftzModifier = (subnormals: Subnormals): string => (subnormals === 'ftz' ? '.ftz' : '');

/** A product that no toolchain fuses with a later addition. */
export const mulUnfused = <K extends Real>(a: Operand<K>, b: Operand<K>): Value<K> => realPtx('mul.rn', a, b);

// Correctly rounded whatever the options. Each expands to some hundred bytes of machine code.
export const divRounded = <K extends Real>(a: Operand<K>, b: Operand<K>): Value<K> => realPtx('div.rn', a, b);
export const rcpRounded = <K extends Real>(x: Value<K>): Value<K> => realPtx('rcp.rn', x);
export const sqrtRounded = <K extends Real>(x: Value<K>): Value<K> => realPtx('sqrt.rn', x);

/** The magnitude of the first operand with the sign of the second. */
export const copySign = <K extends Real>(magnitude: Operand<K>, sign: Value<K>): Value<K> =>
  realPtx('copysign', sign, magnitude);

/** Clamps to [+0, 1]; a NaN gives +0. */
export const saturate = (x: F32, subnormals: Subnormals = 'keep'): F32 =>
  realPtx(`cvt${ftzModifier(subnormals)}.sat.f32`, x);
