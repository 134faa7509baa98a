import { someInstruction } from '../ir/cfg.ts';
import type { Module } from '../ir/module.ts';
import { Op } from '../ir/opcodes.ts';
import { findCalls, rewriteEach } from '../ir/rewriting.ts';
import { isDebugIntrinsic } from '../ir/summary.ts';
import { VOID } from '../ir/types.ts';

/** LLVM refuses a module with both debug intrinsics and debug records, as one merged from two releases has. */
export function unifyDebugFormat(module: Module): void {
  if (!module.globals.some(isDebugIntrinsic)) return;
  if (!module.definitions.some((fn) => someInstruction(fn, ({ opcode }) => opcode === Op.debugRecord))) return;
  for (const fn of module.definitions) {
    rewriteEach(module, findCalls(fn, isDebugIntrinsic), ({ operands: [callee, ...args] }, builder) => {
      const name = callee.kind === 'global' ? callee.name.slice('llvm.dbg.'.length).replace('addr', 'declare') : '';
      // Before LLVM 6, `llvm.dbg.value` also had an offset.
      const operands = args.filter((arg) => arg.kind === 'metadata');
      return builder.add(Op.debugRecord, VOID, operands, `dbg_${name}`);
    });
  }
  module.retain((global) => !isDebugIntrinsic(global));
}
