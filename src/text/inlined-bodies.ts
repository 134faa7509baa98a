/**
 * Prints the calls that are marked as inlined. A library function is often inlined thousands of times, so its text
 * is made once, with holes where the copies differ.
 */
import type { IrFunction } from '../ir/globals.ts';
import { Op } from '../ir/opcodes.ts';
import { VOID } from '../ir/types.ts';
import type { Argument, Block, Instruction, Value } from '../ir/values.ts';
import { printInstruction } from './print-instructions.ts';
import { Char, type ValuePrinter } from './print-values.ts';

const enum Hole {
  /** The number of one of the body's own values, counted from the first. */
  Value,
  /** The same, without the sigil. */
  Label,
  Argument,
  Alloca,
  /** The caller's block in which the body begins. */
  Entry,
  /** The end of an instruction, where the call's location goes. */
  Location,
}

/** Each hole takes three numbers: its offset in the text, its kind and its index. */
const HOLE_SIZE = 3;

export class InlinedBody {
  /** They go to the caller's entry block, where all its calls of this body share them. */
  readonly allocas: readonly Instruction[];
  /** How many numbers a copy takes, and which of them are its result and its last block; -1 if it is all one. */
  readonly numberCount: number;
  readonly resultOffset: number;
  readonly exitOffset: number;
  /** The number of the first alloca in the function being printed. */
  firstAlloca = 0;
  private readonly text: Buffer;
  private readonly holes: number[] = [];

  /** `fn` has no names, its allocas first, and one `ret`, last, of nothing or of one of its instructions. */
  constructor(fn: IrFunction, out: ValuePrinter) {
    const { blocks, parameters } = fn;
    const allocaCount = blocks[0].instructions.findIndex(({ opcode }: Instruction) => opcode !== Op.alloca);
    this.allocas = blocks[0].instructions.slice(0, allocaCount);
    for (let i = 0; i < parameters.length; i++) parameters[i].slot = i;
    // The allocas get the numbers below zero. A negative zero would make V8 store every `slot` as a float.
    let next = 0 - allocaCount;
    for (let b = 0; b < blocks.length; b++) {
      blocks[b].slot = b === 0 ? -1 : next++;
      for (const instruction of blocks[b].instructions) if (instruction.type !== VOID) instruction.slot = next++;
    }
    const last = blocks[blocks.length - 1];
    const result = last.terminator.operands[0];
    this.numberCount = next;
    this.resultOffset = result?.kind === 'instruction' ? result.slot : 0;
    this.exitOffset = last.slot;
    this.text = out.capture(() => this.record(blocks, out));
  }

  private record(blocks: readonly Block[], out: ValuePrinter): void {
    const { holes, allocas } = this;
    const leaveHole = ({ kind, slot }: Instruction | Argument | Block): void => {
      if (kind === 'argument') holes.push(out.offset, Hole.Argument, slot);
      else if (slot >= 0) holes.push(out.offset, Hole.Value, slot);
      else holes.push(out.offset, kind === 'block' ? Hole.Entry : Hole.Alloca, slot + allocas.length);
    };
    // Written in place, the function would count as long-lived for V8, and keep the whole link from being collected.
    out.onLocal = leaveHole;
    for (const { slot, instructions } of blocks) {
      if (slot >= 0) {
        holes.push(out.offset, Hole.Label, slot);
        out.text(':\n');
      }
      for (const instruction of instructions) {
        if (instruction.opcode === Op.alloca || instruction.opcode === Op.ret) continue;
        printInstruction(out, instruction, false);
        holes.push(out.offset - 1, Hole.Location, 0);
      }
    }
    out.onLocal = undefined;
  }

  printAllocas(out: ValuePrinter): void {
    this.allocas.forEach((alloca: Instruction, i: number) => {
      alloca.slot = this.firstAlloca + i;
      printInstruction(out, alloca, false);
    });
  }

  /** `entry` is the block that the call is in, or the number of the one that an earlier inlined call ended in. */
  print(out: ValuePrinter, call: Instruction, entry: Value | number): void {
    const { text, holes } = this;
    const first = call.slot - this.resultOffset;
    const location =
      call.attachments.length === 0 ? undefined : out.capture(() => out.attachments(call.attachments, ', !'));
    let copied = 0;
    for (let i = 0; i < holes.length; i += HOLE_SIZE) {
      const kind = holes[i + 1];
      if (kind === Hole.Location && location === undefined) continue;
      out.bytes(text, copied, holes[i]);
      copied = holes[i];
      const index = holes[i + 2];
      if (kind === Hole.Value) out.numbered(Char.Percent, first + index);
      else if (kind === Hole.Label) out.numbered(Char.Newline, first + index);
      else if (kind === Hole.Argument) out.value(call.operands[index + 1]);
      else if (kind === Hole.Alloca) out.numbered(Char.Percent, this.firstAlloca + index);
      else if (kind === Hole.Location && location !== undefined) out.bytes(location, 0, location.length);
      else if (typeof entry === 'number') out.numbered(Char.Percent, entry);
      else out.value(entry);
    }
    out.bytes(text, copied, text.length);
  }
}
