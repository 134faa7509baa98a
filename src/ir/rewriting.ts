/** The usual shape of a pass: find some instructions, and build something else for each. */
import { Builder } from './builder.ts';
import { instructionsOf } from './cfg.ts';
import { stripConstantCasts } from './constants.ts';
import { replace } from './editor.ts';
import type { Global, IrFunction } from './globals.ts';
import type { Module } from './module.ts';
import { Op } from './opcodes.ts';
import { mentions, type Operation, operationOf } from './summary.ts';
import type { Instruction, Value } from './values.ts';

/** The function that a call names, through any casts. */
export function calleeOf(instruction: Instruction): IrFunction | undefined {
  if (instruction.opcode !== Op.call) return undefined;
  const callee = stripConstantCasts(instruction.operands[0]);
  return callee.kind === 'global' ? callee.asFunction : undefined;
}

/** The calls of the functions that `test` accepts. A body that has none is not walked, or even parsed. */
export function findCalls(fn: IrFunction, test: (callee: Global) => boolean): Instruction[] {
  // Making a summary takes longer than this one walk.
  if (fn.hasSummary && !mentions(fn.summary, test)) return [];
  return instructionsOf(fn, (instruction) => {
    const callee = calleeOf(instruction);
    return callee !== undefined && test(callee.symbol);
  });
}

/** The instructions whose opcode and types `test` accepts. A body that has none is not walked, or even parsed. */
export function findOperations(fn: IrFunction, test: (operation: Operation) => boolean): Instruction[] {
  return fn.summary.operations.some(test) ? instructionsOf(fn, (instruction) => test(operationOf(instruction))) : [];
}

/** Builds, just before an instruction, what takes its place, and gives the result; or gives nothing to leave it. */
export type Rewriter = (instruction: Instruction, builder: Builder) => Value | undefined;

export function rewriteEach(module: Module, instructions: readonly Instruction[], rewrite: Rewriter): void {
  for (const instruction of instructions) {
    const { previous } = instruction;
    const result = rewrite(instruction, new Builder(module, instruction));
    if (result === undefined) continue;
    if (result !== previous && result === instruction.previous) result.name ||= instruction.name;
    replace(instruction, result);
  }
}
