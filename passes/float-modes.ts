/**
 * Carries the float options into the IR, so that llc needs no matching flag. An option that is not given changes
 * nothing. `--fma` leaves libdevice as it is written.
 */
import { stringAttribute, withAttribute, withoutAttributes } from '../src/ir/attributes.ts';
import { type Builder, rewriteInstructions } from '../src/ir/builder.ts';
import { floatValue } from '../src/ir/constants.ts';
import type { IrFunction } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { flushesDenormals } from '../src/ir/nvvm.ts';
import { Op } from '../src/ir/opcodes.ts';
import { FLOAT, scalarOf } from '../src/ir/types.ts';
import type { Instruction, Value } from '../src/ir/values.ts';
import { calleeOf } from '../src/link/calls.ts';
import { functionPass, type Pass, type PassContext } from './pass.ts';

const F32_DENORMALS = 'denormal-fp-math-f32';
/** With these, llc contracts and approximates whatever the instructions say. */
const UNSAFE_ATTRIBUTES = ['unsafe-fp-math', 'approx-func-fp-math'];
const FAST_SPELLED_OUT = 'reassoc nnan ninf nsz arcp contract afn';

export const floatModes: Pass = functionPass(
  'float-modes',
  (fn: IrFunction, module: Module, { options }: PassContext) => {
    const { ftz, precDiv, precSqrt } = options;
    const fma = fn.symbol.origin === 'libdevice' ? undefined : options.fma;
    if (ftz !== undefined) setDenormals(fn, ftz);
    if (precDiv === false) approximateDivisions(fn, module);
    if (precSqrt === false) approximateRoots(fn, module);
    if (fma === false) splitMultiplyAdds(fn, module);

    // A function's attributes cannot be overridden for one operation alone, so they go where one is affected.
    let isOverridden = false;
    const dropFlags = (test: (instruction: Instruction) => boolean, flags: readonly string[]): void =>
      forEachMatch(fn, test, (instruction: Instruction) => {
        instruction.flags = withoutFlags(instruction.flags, flags);
        isOverridden = true;
      });
    if (precDiv === true) dropFlags(isF32Division, ['arcp', 'afn']);
    if (precSqrt === true) dropFlags(isF32Root, ['afn']);
    if (fma === false) dropFlags(isContractible, ['contract', 'reassoc']);
    if (fma === true) forEachMatch(fn, isContractible, allowContraction);
    if (isOverridden) fn.attributes = withoutAttributes(fn.attributes, UNSAFE_ATTRIBUTES);
  },
);

function setDenormals(fn: IrFunction, ftz: boolean): void {
  fn.attributes = withoutAttributes(fn.attributes, [F32_DENORMALS, 'nvptx-f32ftz', 'denormal_fpenv']);
  if (!ftz && !flushesDenormals(fn)) return;
  const mode = ftz ? 'preserve-sign,preserve-sign' : 'ieee,ieee';
  fn.attributes = withAttribute(fn.attributes, stringAttribute(F32_DENORMALS, mode));
}

function forEachMatch(
  fn: IrFunction,
  test: (instruction: Instruction) => boolean,
  visit: (instruction: Instruction) => void,
): void {
  for (const block of fn.blocks)
    for (const instruction of block.instructions) if (test(instruction)) visit(instruction);
}

export function withoutFlags(flags: string, dropped: readonly string[]): string {
  const words = flags.replace('fast', FAST_SPELLED_OUT).split(' ');
  return words.filter((word: string) => !dropped.includes(word)).join(' ');
}

function allowContraction(instruction: Instruction): void {
  if (!/contract|fast/.test(instruction.flags)) instruction.flags = `${instruction.flags} contract`.trimStart();
}

function isContractible({ opcode }: Instruction): boolean {
  return opcode === Op.fmul || opcode === Op.fadd || opcode === Op.fsub;
}

function isF32Division({ opcode, type }: Instruction): boolean {
  return opcode === Op.fdiv && scalarOf(type) === FLOAT && !type.isScalable;
}

function isF32Root(instruction: Instruction): boolean {
  return (
    scalarOf(instruction.type) === FLOAT && /^llvm\.(sqrt\b|nvvm\.sqrt\.f$)/.test(calleeOf(instruction)?.name ?? '')
  );
}

function isOne(value: Value): boolean {
  const isVector = value.kind === 'constant' && (value.form === 'aggregate' || value.text.startsWith('splat'));
  return isVector ? value.operands.every(isOne) : floatValue(value) === 1;
}

/** Whether llc will work the value out itself. Only short chains are followed. */
function isComputedAhead(value: Value, depth = 0): boolean {
  if (value.kind !== 'instruction') return value.kind === 'constant';
  const isArithmetic = value.opcode.shape === 'binary' || value.opcode.shape === 'cast' || value.opcode === Op.fneg;
  return isArithmetic && depth < 4 && value.operands.every((operand: Value) => isComputedAhead(operand, depth + 1));
}

/** A quotient of constants stays exact, as in libnvvm. Of the forms tried, only inline assembly gives `div.full` with every llc. */
function approximateDivisions(fn: IrFunction, module: Module): void {
  const type = flushesDenormals(fn) ? 'ftz.f32' : 'f32';
  const isApproximated = (instruction: Instruction): boolean =>
    isF32Division(instruction) && !isComputedAhead(instruction);
  rewriteInstructions(fn, module, isApproximated, ({ operands }: Instruction, builder: Builder) => {
    const [text, constraints, args] = isOne(operands[0])
      ? [`rcp.approx.${type} $0, $1;`, '=f,f', operands.slice(1)]
      : [`div.full.${type} $0, $1, $2;`, '=f,f,f', operands];
    return builder.lanewise(args, (lane: Value[]) => [builder.assembly(text, constraints, FLOAT, lane)])[0];
  });
}

/** `llvm.nvvm.sqrt.f` leaves its precision to the options. `llvm.sqrt` stays precise, as in libnvvm. */
function approximateRoots(fn: IrFunction, module: Module): void {
  const name = `llvm.nvvm.sqrt.approx${flushesDenormals(fn) ? '.ftz' : ''}.f`;
  const isOpenRoot = (instruction: Instruction): boolean => calleeOf(instruction)?.name === 'llvm.nvvm.sqrt.f';
  rewriteInstructions(fn, module, isOpenRoot, ({ operands }: Instruction, builder: Builder) =>
    builder.callNamed(name, FLOAT, operands.slice(1)),
  );
}

function splitMultiplyAdds(fn: IrFunction, module: Module): void {
  const isMultiplyAdd = (instruction: Instruction): boolean =>
    instruction.operands.length === 4 && /^llvm\.fmuladd\b/.test(calleeOf(instruction)?.name ?? '');
  rewriteInstructions(fn, module, isMultiplyAdd, ({ operands: [, a, b, c], flags }: Instruction, builder: Builder) =>
    builder.binary(Op.fadd, builder.binary(Op.fmul, a, b, flags), c, flags),
  );
}
