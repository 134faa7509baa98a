import { Builder } from '../../src/ir/builder.ts';
import { Global, IrFunction } from '../../src/ir/globals.ts';
import type { Attachment } from '../../src/ir/metadata.ts';
import type { Module } from '../../src/ir/module.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { VOID } from '../../src/ir/types.ts';
import { Block, type Instruction } from '../../src/ir/values.ts';

/** A function outside the module that only calls `callee`; inlining that call gives the body a regular form. */
export function wrapperOf(callee: IrFunction, module: Module): IrFunction {
  const wrapper = new IrFunction(new Global('', callee.symbol.type), callee.valueType);
  const block = new Block();
  const builder = new Builder(module, block.instructions);
  const call = builder.call(callee.symbol, callee.valueType, wrapper.parameters);
  builder.add(Op.ret, VOID, call.type === VOID ? [] : [call]);
  wrapper.symbol.origin = callee.symbol.origin;
  wrapper.attributes = callee.attributes;
  wrapper.blocks = [block];
  return wrapper;
}

const SHARED_ATTACHMENTS = ['llvm.loop', 'prof'];

function isSameInEveryCopy({ attachments }: Instruction): boolean {
  return attachments.length === 0 || attachments.every(({ name }: Attachment) => SHARED_ATTACHMENTS.includes(name));
}

/** Whether an expanded wrapper has the form that the printer can write in place of a call. */
export function canBePrintedInline({ blocks }: IrFunction): boolean {
  const { opcode, operands } = blocks[blocks.length - 1].terminator;
  const returnsOwnValue =
    operands.length === 0 || (operands[0].kind === 'instruction' && operands[0].opcode !== Op.alloca);
  return (
    opcode === Op.ret && returnsOwnValue && blocks.every((block: Block) => block.instructions.every(isSameInEveryCopy))
  );
}
