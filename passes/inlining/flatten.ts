import { hasAttribute } from '../../src/ir/attributes.ts';
import { Builder } from '../../src/ir/builder.ts';
import { Global, IrFunction } from '../../src/ir/globals.ts';
import type { Attachment } from '../../src/ir/metadata.ts';
import type { Module } from '../../src/ir/module.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { VOID } from '../../src/ir/types.ts';
import { type Argument, Block, type Instruction, type Value } from '../../src/ir/values.ts';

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

function isCopiedUnchanged({ opcode, operands, call, attachments }: Instruction): boolean {
  if (opcode === Op.alloca || opcode === Op.ret || (call !== undefined && call.tail !== '')) return false;
  if (attachments.length > 0 && attachments.some(({ name }: Attachment) => name !== 'prof')) return false;
  return !operands.some(({ kind }: Value) => kind === 'metadata');
}

/** Whether inlining `fn` into its wrapper would only copy it, given that none of its own calls is inlined. */
export function isAlreadyRegular({ blocks, parameters }: IrFunction): boolean {
  const end = blocks[blocks.length - 1].terminator;
  return (
    end.attachments.length === 0 &&
    !parameters.some(({ attributes }: Argument) => hasAttribute(attributes, 'byval')) &&
    blocks.every((block: Block) =>
      block.instructions.every((item: Instruction) => item === end || isCopiedUnchanged(item)),
    )
  );
}

const SHARED_ATTACHMENTS = ['llvm.loop', 'prof'];

function isSameInEveryCopy({ attachments }: Instruction): boolean {
  return attachments.length === 0 || attachments.every(({ name }: Attachment) => SHARED_ATTACHMENTS.includes(name));
}

/** Whether a regular body has the form that the printer can write in place of a call. */
export function canBePrintedInline({ blocks }: IrFunction): boolean {
  const { opcode, operands } = blocks[blocks.length - 1].terminator;
  const returnsOwnValue =
    operands.length === 0 || (operands[0].kind === 'instruction' && operands[0].opcode !== Op.alloca);
  return (
    opcode === Op.ret && returnsOwnValue && blocks.every((block: Block) => block.instructions.every(isSameInEveryCopy))
  );
}
