import { type Builder, rewriteInstructions } from '../ir/builder.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { Op } from '../ir/opcodes.ts';
import { isDebugIntrinsic } from '../ir/summary.ts';
import { VOID } from '../ir/types.ts';
import type { Block, Instruction, Value } from '../ir/values.ts';

function hasRecords(fn: IrFunction): boolean {
  const isRecord = (instruction: Instruction): boolean => instruction.opcode === Op.debugRecord;
  return fn.blocks.some((block: Block) => block.instructions.some(isRecord));
}

/** LLVM refuses a module with both debug intrinsics and debug records, as one merged from two releases has. */
export function unifyDebugFormat(module: Module): void {
  if (!module.globals.some(isDebugIntrinsic) || !module.definitions.some(hasRecords)) return;
  const isIntrinsic = ({ opcode, operands }: Instruction): boolean =>
    opcode === Op.call && isDebugIntrinsic(operands[0]);
  for (const fn of module.definitions) {
    rewriteInstructions(fn, module, isIntrinsic, ({ operands: [callee, ...args] }: Instruction, builder: Builder) => {
      const name = callee.kind === 'global' ? callee.name.slice('llvm.dbg.'.length).replace('addr', 'declare') : '';
      // Before LLVM 6, `llvm.dbg.value` also had an offset.
      const operands = args.filter((arg: Value) => arg.kind === 'metadata');
      return builder.add(Op.debugRecord, VOID, operands, `dbg_${name}`);
    });
  }
  module.retain((global: Global) => !isDebugIntrinsic(global));
}
