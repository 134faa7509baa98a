/** Tells in one quick walk that a function has nothing to simplify, so that most links never load the simplifier. */
import type { IrFunction } from '../../src/ir/globals.ts';
import { Op, type Opcode } from '../../src/ir/opcodes.ts';
import { VOID } from '../../src/ir/types.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';

/** A longer chain of arithmetic is taken to be constant, and left for the simplifier to follow. */
const MOST_STEPS = 8;
const UNUSED = 0;
const USED = 1;

export function usesLibdevice({ symbol, summary }: IrFunction): boolean {
  if (symbol.origin === 'libdevice') return false;
  for (const callee of summary.calls.keys()) if (callee.origin === 'libdevice') return true;
  return false;
}

/** False only if it has no loop, no unused value, and no call with a constant argument or with another's argument. */
export function maySimplify(fn: IrFunction): boolean {
  let index = 0;
  for (let block = fn.entry; block !== undefined; block = block.next) {
    block.slot = index++;
    for (let at = block.first; at !== undefined; at = at.next) at.slot = UNUSED;
  }
  const firstArguments = new Map<string, Set<Outline>>();
  let unused = 0;
  for (let block = fn.entry; block !== undefined; block = block.next) {
    for (let at = block.first; at !== undefined; at = at.next) {
      const { opcode, operands } = at;
      if (isRemovable(at)) unused++;
      for (let i = 0; i < operands.length; i++) {
        const operand = operands[i];
        // Every loop has a branch that does not lead forwards.
        if (operand.kind === 'block' && opcode.isTerminator && operand.slot <= block.slot) return true;
        if (operand.kind !== 'instruction' || operand.slot === USED) continue;
        operand.slot = USED;
        if (isRemovable(operand)) unused--;
      }
      const callee = operands[0];
      if (opcode !== Op.call || callee.kind !== 'global' || callee.origin !== 'libdevice') continue;
      for (let i = 1; i < operands.length; i++) if (mayBeConstant(operands[i], MOST_STEPS)) return true;
      // A cosine goes with the sine of the same angle.
      const family = callee.name.replace('cos', 'sin');
      const seen = firstArguments.get(family) ?? new Set();
      const outline = outlineOf(operands[operands.length > 1 ? 1 : 0], MOST_STEPS);
      if (seen.has(outline)) return true;
      firstArguments.set(family, seen.add(outline));
    }
  }
  return unused > 0;
}

/** The same for any two values that the simplifier could find equal. A string is the number of a vector's lane. */
type Outline = Value | Opcode | string;

function outlineOf(value: Value, steps: number): Outline {
  if (value.kind !== 'instruction' || !mayBeArithmetic(value)) return value;
  const { opcode, operands } = value;
  // Math on a vector is one call for each lane, and these have nothing in common.
  if (opcode === Op.extractelement && operands[1].kind === 'constant') return operands[1].text;
  return opcode === Op.fpext && steps > 0 ? outlineOf(operands[0], steps - 1) : opcode;
}

function isRemovable({ opcode, type }: Instruction): boolean {
  return type !== VOID && (opcode.isPure || opcode === Op.call || opcode === Op.load);
}

function mayBeArithmetic({ opcode, operands }: Instruction): boolean {
  if (opcode !== Op.call) return opcode.isPure && opcode !== Op.phi && opcode !== Op.alloca;
  const callee = operands[0];
  return callee.kind !== 'global' || callee.name.startsWith('llvm.');
}

function mayBeConstant(value: Value, steps: number): boolean {
  if (value.kind !== 'instruction') return value.kind === 'constant';
  const { opcode, operands } = value;
  const start = opcode === Op.call ? 1 : 0;
  if (!mayBeArithmetic(value) || operands.length === start) return false;
  for (let i = start; i < operands.length && steps > 0; i++) if (!mayBeConstant(operands[i], steps - 1)) return false;
  return true;
}
