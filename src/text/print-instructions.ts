import { findAttachment } from '../ir/metadata.ts';
import { OPERAND_MARK, Op } from '../ir/opcodes.ts';
import { elementOf, VOID } from '../ir/types.ts';
import type { CallSite, Instruction, Value } from '../ir/values.ts';
import { Char, type ValuePrinter } from './print-values.ts';

/** One line. `inVariadicFunction` matters only to `musttail` calls. */
export function printInstruction(out: ValuePrinter, instruction: Instruction, inVariadicFunction: boolean): void {
  const { opcode, operands, type, flags, call } = instruction;
  out.text('  ');
  if (opcode === Op.debugRecord) {
    printRecord(out, instruction);
    return;
  }
  if (type !== VOID) {
    out.value(instruction);
    out.text(' = ');
  }
  if (call !== undefined && call.tail.length > 0) {
    out.text(call.tail);
    out.byte(Char.Space);
  }
  out.text(opcode.name);
  if (flags.length > 0) {
    out.byte(Char.Space);
    out.text(flags);
  }
  if (call !== undefined) printCall(out, instruction, call, inVariadicFunction);
  else if (operands.length > 0 || opcode.shape !== 'list') {
    out.byte(Char.Space);
    printOperands(out, instruction);
  } else if (opcode === Op.ret) out.text(' void');
  if (instruction.suffix.length > 0 && opcode.shape !== 'template') out.text(instruction.suffix);
  if (instruction.attachments.length > 0) out.attachments(instruction.attachments, ', !');
  out.byte(Char.Newline);
}

function printList(out: ValuePrinter, operands: readonly Value[], start: number, end: number): void {
  for (let i = start; i < end; i++) {
    if (i > start) out.text(', ');
    out.typedValue(operands[i]);
  }
}

function printOperands(out: ValuePrinter, instruction: Instruction): void {
  const { operands, type } = instruction;
  switch (instruction.opcode.shape) {
    case 'binary':
    case 'compare':
      out.typedValue(operands[0]);
      out.text(', ');
      out.value(operands[1]);
      return;
    case 'list':
      printList(out, operands, 0, operands.length);
      return;
    case 'cast':
      out.typedValue(operands[0]);
      out.text(' to ');
      out.text(type.text);
      return;
    case 'phi':
      out.text(type.text);
      for (let i = 0; i < operands.length; i += 2) {
        out.text(i === 0 ? ' [ ' : ', [ ');
        out.value(operands[i]);
        out.text(', ');
        out.incomingBlock(operands[i + 1]);
        out.text(' ]');
      }
      return;
    case 'switch':
      for (let i = 0; i < operands.length; i += 2) {
        printList(out, operands, i, i + 2);
        out.text(i === 0 ? ' [\n  ' : '\n  ');
        out.text(i + 2 < operands.length ? '  ' : ']');
      }
      return;
    case 'template':
      instruction.suffix.split(OPERAND_MARK).forEach((piece, i) => {
        if (i > 0) out.value(operands[i - 1]);
        out.text(piece);
      });
      return;
    default:
      // `load`, `alloca` and `getelementptr` name a type first.
      out.text((instruction.elementType ?? type).text);
      if (operands.length > 0) out.text(', ');
      printList(out, operands, 0, operands.length);
  }
}

function printCall(out: ValuePrinter, { opcode, operands }: Instruction, call: CallSite, inVariadic: boolean): void {
  const { signature, argumentAttributes } = call;
  const result = elementOf(signature);
  if (call.convention.length > 0) {
    out.byte(Char.Space);
    out.text(call.convention);
  }
  out.attributes(call.returnAttributes);
  out.byte(Char.Space);
  // A result that points to a function would read as the callee's type in old syntax.
  out.text(signature.isVariadic || result.element?.kind === 'function' ? signature.text : result.text);
  out.byte(Char.Space);
  out.value(operands[0]);
  out.byte(Char.OpenParen);
  let next = 1;
  for (let i = 0; i < argumentAttributes.length; i++, next++) {
    if (i > 0) out.text(', ');
    out.text(operands[next].type.text);
    out.attributes(argumentAttributes[i]);
    out.byte(Char.Space);
    out.value(operands[next]);
  }
  if (inVariadic && call.tail === 'musttail') out.text(next > 1 ? ', ...' : '...');
  out.byte(Char.CloseParen);
  out.attributes(call.attributes);
  for (let i = 0; i < call.bundles.length; i++) {
    const { tag, operandCount } = call.bundles[i];
    out.text(`${i === 0 ? ' [ ' : ', '}${tag}(`);
    printList(out, operands, next, next + operandCount);
    next += operandCount;
    out.text(i + 1 < call.bundles.length ? ')' : ') ]');
  }
  if (opcode === Op.call) return;
  out.text(' to ');
  out.typedValue(operands[next]);
  out.text(opcode === Op.invoke ? ' unwind ' : ' [');
  printList(out, operands, next + 1, operands.length);
  if (opcode === Op.callbr) out.text(']');
}

function printRecord(out: ValuePrinter, { flags, operands, attachments }: Instruction): void {
  out.text('  #');
  out.text(flags);
  out.byte(Char.OpenParen);
  for (let i = 0; i < operands.length; i++) {
    out.value(operands[i]);
    out.text(', ');
  }
  out.metadata(findAttachment(attachments, 'dbg') ?? '!{}');
  out.text(')\n');
}
