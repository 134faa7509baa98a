import { Builder } from '../../src/ir/builder.ts';
import { undefinedValue } from '../../src/ir/constants.ts';
import { copyBody } from '../../src/ir/copy.ts';
import { insert, replace, splitBlock } from '../../src/ir/editor.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import type { Module } from '../../src/ir/module.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { VOID } from '../../src/ir/types.ts';
import type { Block, Instruction, Value } from '../../src/ir/values.ts';
import { passArgument } from './by-value.ts';
import { SiteMetadata } from './site-metadata.ts';
import { Frame, type FreeSlots } from './stack-slots.ts';

/** Gives the function to inline at a call, if any. `isNested` says that the call itself came from inlining. */
export type Chooser = (call: Instruction, isNested: boolean) => IrFunction | undefined;

/**
 * Inlines calls in one function, and the calls that this brings in, in a single walk. Working from the caller down
 * copies each instruction once, however long the chain of calls.
 */
export function inlineCalls(caller: IrFunction, module: Module, choose: Chooser): void {
  const freeSlots: FreeSlots = new Map();
  // The inlined calls that the walk is inside.
  const frames: Frame[] = [];
  for (let block = caller.entry; block !== undefined; block = block.next) {
    for (let at = block.first; at !== undefined; at = at.next) {
      while (frames.length > 0 && frames[frames.length - 1].end === at) frames.pop()?.release();
      const callee = at.opcode === Op.call ? choose(at, frames.length > 0) : undefined;
      if (callee === undefined || at.next === undefined) continue;
      const frame = new Frame(module, freeSlots, callee, at, at.next);
      frames.push(frame);
      inlineCall(caller, at, frame, module);
    }
  }
}

/** Puts the callee's body after the call, and removes the call. */
function inlineCall(caller: IrFunction, call: Instruction, frame: Frame, module: Module): void {
  const { callee, end } = frame;
  const args = callee.parameters.map((parameter, i) => passArgument(frame, parameter, call.operands[i + 1]));
  const blocks = makeBlocks(caller, callee, end);
  const metadata = new SiteMetadata(caller, call, callee);
  const allocas: Instruction[] = [];
  // Operands for the phi of the results.
  const results: Value[] = [];
  copyBody(callee, args, blocks).forEach((copies, index) => {
    const block = blocks[index];
    const before = block === end.block ? end : undefined;
    for (const copy of copies) {
      if (!metadata.update(copy)) continue;
      copy.position = call.position;
      // `tail` promises not to touch the caller's stack, which now holds more.
      if (copy.call?.tail === 'tail') copy.call = { ...copy.call, tail: '' };
      if (copy.opcode === Op.alloca) allocas.push(copy);
      if (copy.opcode !== Op.ret) insert(copy, block, before);
      else {
        results.push(copy.operands[0] ?? copy, block);
        if (before === undefined) new Builder(module, block, copy).list(Op.br, [end.block]);
      }
    }
  });
  const isJoined = call.type !== VOID && results.length > 2;
  let result = isJoined ? new Builder(module, end, call).phi(call.type, results) : results.at(0);
  for (const alloca of allocas) {
    const slot = frame.adopt(alloca);
    if (result === alloca) result = slot;
  }
  replace(call, result ?? undefinedValue(call.type));
  caller.hasNewConstants ||= results.length === 0 || mayFoldIn(callee, args);
}

/** The blocks that take the callee's. The first is the call's own, and `end` is where the caller goes on. */
function makeBlocks(caller: IrFunction, callee: IrFunction, end: Instruction): Block[] {
  const count = callee.blocks.length;
  // After a sole return at the very end, the caller goes on in the same block.
  const fallsThrough = callee.blocks.findIndex(({ terminator }) => terminator.opcode === Op.ret) === count - 1;
  const blocks = [end.block];
  if (count === 1 && fallsThrough) return blocks;
  const rest = splitBlock(end);
  while (blocks.length < (fallsThrough ? count - 1 : count)) blocks.push(caller.addBlock(blocks.at(-1)));
  return fallsThrough ? [...blocks, rest] : blocks;
}

/** Whether these arguments may decide something in the callee. llc folds within a block by itself. */
export function mayFoldIn(callee: IrFunction, args: readonly Value[]): boolean {
  const hasInteger = args.some(({ kind, type }) => kind === 'constant' && type.kind === 'integer');
  return hasInteger && (callee.symbol.origin !== 'libdevice' || callee.blocks.length > 1);
}
