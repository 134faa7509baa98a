import type { IrFunction } from '../ir/globals.ts';
import { VOID } from '../ir/types.ts';
import type { Block } from '../ir/values.ts';
import { InlinedBody } from './inlined-bodies.ts';
import { printInstruction } from './print-instructions.ts';
import { Char, type ValuePrinter } from './print-values.ts';

function inlinedBody(out: ValuePrinter, fn: IrFunction): InlinedBody {
  let body = out.inlinedBodies.get(fn);
  if (body === undefined) {
    body = new InlinedBody(fn, out);
    out.inlinedBodies.set(fn, body);
  }
  return body;
}

/** Gives the next free number. */
export function numberParameters({ parameters }: IrFunction): number {
  let next = 0;
  for (const parameter of parameters) if (parameter.name.length === 0) parameter.slot = next++;
  return next;
}

/** Gives the unnamed arguments, blocks and results the numbers that LLVM expects. */
export function numberLocals(out: ValuePrinter, fn: IrFunction): void {
  const blocks = fn.blocks;
  let next = numberParameters(fn);
  for (let b = 0; b < blocks.length; b++) {
    const block = blocks[b];
    if (block.name.length === 0) block.slot = next++;
    block.exitSlot = -1;
    if (b === 0) {
      for (const inlined of fn.inlinedFunctions) {
        const body = inlinedBody(out, inlined);
        body.firstAlloca = next;
        next += body.allocas.length;
      }
    }
    const instructions = block.instructions;
    for (let i = 0; i < instructions.length; i++) {
      const instruction = instructions[i];
      const inlined = instruction.call?.inlined;
      if (inlined !== undefined) {
        const body = inlinedBody(out, inlined);
        instruction.slot = next + body.resultOffset;
        if (body.exitOffset >= 0) block.exitSlot = next + body.exitOffset;
        next += body.numberCount;
      } else if (instruction.type !== VOID && instruction.name.length === 0) instruction.slot = next++;
    }
  }
}

/** From `{` to `}`. */
export function printBody(out: ValuePrinter, fn: IrFunction): void {
  const blocks = fn.blocks;
  numberLocals(out, fn);
  out.text('{\n');
  for (let b = 0; b < blocks.length; b++) {
    const { name, slot } = blocks[b];
    if (name.length > 0) {
      if (b > 0) out.byte(Char.Newline);
      out.text(name);
    } else if (b > 0) out.numbered(Char.Newline, slot);
    if (name.length > 0 || b > 0) out.text(':\n');
    if (b === 0) for (const inlined of fn.inlinedFunctions) inlinedBody(out, inlined).printAllocas(out);
    printBlock(out, blocks[b], fn.valueType.isVariadic);
  }
  out.text('}');
}

function printBlock(out: ValuePrinter, block: Block, inVariadicFunction: boolean): void {
  const instructions = block.instructions;
  let current: Block | number = block;
  for (let i = 0; i < instructions.length; i++) {
    const instruction = instructions[i];
    const inlined = instruction.call?.inlined;
    if (inlined === undefined) {
      printInstruction(out, instruction, inVariadicFunction);
      continue;
    }
    const body = inlinedBody(out, inlined);
    body.print(out, instruction, current);
    if (body.exitOffset >= 0) current = instruction.slot - body.resultOffset + body.exitOffset;
  }
}
