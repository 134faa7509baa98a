/**
 * Carries the float options into the IR, so that llc needs no matching flag. An option that is not given changes
 * nothing. `--fma` leaves libdevice as it is written.
 */
import { stringAttribute, withAttribute, withoutAttributes } from '../src/ir/attributes.ts';
import { floatValue } from '../src/ir/constants.ts';
import { type Flag, hasFlag, setFlag } from '../src/ir/flags.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { flushesDenormals } from '../src/ir/nvvm.ts';
import { Op } from '../src/ir/opcodes.ts';
import { findCalls, findOperations, rewriteEach } from '../src/ir/rewriting.ts';
import type { Operation, Summary } from '../src/ir/summary.ts';
import { FLOAT } from '../src/ir/types.ts';
import type { Instruction, Value } from '../src/ir/values.ts';
import type { PassContext } from './pass.ts';
import type { FloatModes } from './settings.ts';

const F32_DENORMALS = 'denormal-fp-math-f32';
/** With these, llc contracts and approximates whatever the instructions say. */
const UNSAFE_ATTRIBUTES = ['unsafe-fp-math', 'approx-func-fp-math'];

export function applyFloatModes(fn: IrFunction, { module, options }: PassContext<keyof FloatModes>): void {
  const { ftz, precDiv, precSqrt } = options;
  const fma = fn.symbol.origin === 'libdevice' ? undefined : options.fma;
  if (ftz !== undefined) setDenormals(fn, ftz);
  if (precDiv === false) approximateDivisions(fn, module);
  if (precSqrt === false) approximateRoots(fn, module);
  if (fma === false) splitMultiplyAdds(fn, module);
  if (precDiv === true) forbid(['arcp', 'afn'], fn, findOperations(fn, isF32Division));
  if (precSqrt === true) forbid(['afn'], fn, findCalls(fn, isF32Root));
  if (fma === false) forbid(['contract', 'reassoc'], fn, findOperations(fn, isContractible));
  for (const instruction of fma === true ? findOperations(fn, isContractible) : []) {
    if (!hasFlag(instruction, 'contract')) setFlag(instruction, 'contract', true);
  }
}

export function changesInstructions({ operations }: Summary, { precDiv, fma }: FloatModes): boolean {
  return (
    (precDiv !== undefined && operations.some(isF32Division)) || (fma !== undefined && operations.some(isContractible))
  );
}

/** A function's attributes cannot be overridden for one operation alone, so they go where one is affected. */
function forbid(flags: readonly Flag[], fn: IrFunction, instructions: readonly Instruction[]): void {
  for (const instruction of instructions) for (const flag of flags) setFlag(instruction, flag, false);
  if (instructions.length > 0) fn.attributes = withoutAttributes(fn.attributes, UNSAFE_ATTRIBUTES);
}

function setDenormals(fn: IrFunction, ftz: boolean): void {
  fn.attributes = withoutAttributes(fn.attributes, [F32_DENORMALS, 'nvptx-f32ftz', 'denormal_fpenv']);
  if (!ftz && !flushesDenormals(fn)) return;
  const mode = ftz ? 'preserve-sign,preserve-sign' : 'ieee,ieee';
  fn.attributes = withAttribute(fn.attributes, stringAttribute(F32_DENORMALS, mode));
}

function isContractible({ opcode }: Operation): boolean {
  return opcode === Op.fmul || opcode === Op.fadd || opcode === Op.fsub;
}

function isF32Division({ opcode, type }: Operation): boolean {
  return opcode === Op.fdiv && type === FLOAT;
}

function isF32Root({ name, asFunction: fn }: Global): boolean {
  return /^llvm\.(sqrt\b|nvvm\.sqrt\.f$)/.test(name) && fn?.returnType.scalarId === FLOAT.scalarId;
}

function isOne(value: Value): boolean {
  const isVector = value.kind === 'constant' && (value.form === 'aggregate' || value.text.startsWith('splat'));
  return isVector ? value.operands.every(isOne) : floatValue(value) === 1;
}

/** Whether llc will work the value out itself. Only short chains are followed. */
function isComputedAhead(value: Value, depth = 0): boolean {
  if (value.kind !== 'instruction') return value.kind === 'constant';
  const isArithmetic = value.opcode.shape === 'binary' || value.opcode.shape === 'cast' || value.opcode === Op.fneg;
  return isArithmetic && depth < 4 && value.operands.every((operand) => isComputedAhead(operand, depth + 1));
}

/** A quotient of constants stays exact, as in libnvvm. Of the forms tried, only inline assembly gives `div.full` with every llc. */
function approximateDivisions(fn: IrFunction, module: Module): void {
  const type = flushesDenormals(fn) ? 'ftz.f32' : 'f32';
  const divisions = findOperations(fn, isF32Division).filter((fdiv) => !fdiv.type.isScalable && !isComputedAhead(fdiv));
  rewriteEach(module, divisions, ({ operands }, builder) => {
    const [text, constraints, args] = isOne(operands[0])
      ? [`rcp.approx.${type} $0, $1;`, '=f,f', operands.slice(1)]
      : [`div.full.${type} $0, $1, $2;`, '=f,f,f', operands];
    return builder.lanewise(args, (lane) => [builder.assembly(text, constraints, FLOAT, lane)])[0];
  });
}

/** `llvm.nvvm.sqrt.f` leaves its precision to the options. `llvm.sqrt` stays precise, as in libnvvm. */
function approximateRoots(fn: IrFunction, module: Module): void {
  const name = `llvm.nvvm.sqrt.approx${flushesDenormals(fn) ? '.ftz' : ''}.f`;
  const roots = findCalls(fn, (callee) => callee.name === 'llvm.nvvm.sqrt.f');
  rewriteEach(module, roots, ({ operands }, builder) => builder.callNamed(name, FLOAT, operands.slice(1)));
}

function splitMultiplyAdds(fn: IrFunction, module: Module): void {
  const calls = findCalls(fn, ({ name }) => /^llvm\.fmuladd\b/.test(name)).filter((call) => call.operands.length === 4);
  rewriteEach(module, calls, ({ operands: [, a, b, c], flags }, builder) =>
    builder.binary(Op.fadd, builder.binary(Op.fmul, a, b, flags), c, flags),
  );
}
