/**
 * What llc does to a product and a sum that both say `contract`: it fuses them if they end up in one block, and
 * llc 22 also wherever the product has no other use.
 */
import { floatValue } from '../../src/ir/constants.ts';
import { hasFlag } from '../../src/ir/flags.ts';
import { Op, type Opcode } from '../../src/ir/opcodes.ts';
import { usersOf } from '../../src/ir/uses.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';

/** How many steps that llc sees through may lie between a product and its sum. */
const MOST_STEPS = 8;

export const mayContract = (instruction: Instruction): boolean =>
  hasFlag(instruction, 'contract') || hasFlag(instruction, 'reassoc');

export const isFusibleSum = (instruction: Instruction): boolean =>
  (instruction.opcode === Op.fadd || instruction.opcode === Op.fsub) && mayContract(instruction);

/** The operand that an instruction passes on with at most a change of sign or width, as `x * 1.0` does. */
function passedOn({ opcode, operands }: Instruction): Value | undefined {
  if (opcode === Op.fneg || opcode === Op.fpext) return operands[0];
  if (opcode.shape !== 'binary') return undefined;
  if (isNeutral(opcode, 0, operands[0])) return operands[1];
  return isNeutral(opcode, 1, operands[1]) ? operands[0] : undefined;
}

function isNeutral(opcode: Opcode, position: number, operand: Value): boolean {
  if (operand.kind !== 'constant') return false;
  const value = floatValue(operand);
  if (opcode === Op.fmul || (opcode === Op.fdiv && position === 1)) return value === 1 || value === -1;
  // x + 0.0 is not x where x is -0.0.
  if (opcode === Op.fadd) return Object.is(value, -0);
  return opcode === Op.fsub && Object.is(value, position === 0 ? -0 : 0);
}

/** What llc sees in an operand. */
export function sourceOf(operand: Value): Value {
  let value = operand;
  for (let step = 0; value.kind === 'instruction' && step < MOST_STEPS; step++) {
    const inner: Value | undefined = passedOn(value);
    if (inner === undefined) break;
    value = inner;
  }
  return value;
}

export function fusibleProductIn(operand: Value): Instruction | undefined {
  const value = sourceOf(operand);
  return value.kind === 'instruction' && value.opcode === Op.fmul && mayContract(value) ? value : undefined;
}

/** The products that llc may fuse with this instruction, if they are in its block. */
export function productsOf(sum: Instruction): Instruction[] {
  if (!isFusibleSum(sum)) return [];
  return sum.operands.map(fusibleProductIn).filter((product) => product !== undefined);
}

/**
 * llc drops a step such as `* 1.0` or `- 0.0`. It may then fuse the product before that step with the sum after it, or
 * the other of a sum's two products.
 */
export function couldExposeProduct(call: Instruction, value: number): boolean {
  const isNearProduct = (user: Instruction): boolean =>
    user.operands.some(fusibleProductIn) || usersOf(user).some((sum) => productsOf(sum).length > 1);
  return [0, 1, 2].includes(Math.abs(value)) && usersOf(call).some(isNearProduct);
}
