/** The user's own computations that the arguments of a call may be followed through. */
import { Op, type Opcode } from '../../src/ir/opcodes.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';

/** How many steps of a computation are followed. It bounds the depth of recursion. */
export const DEEPEST = 200;

/** Each of these is unused if its result is, but may trap, or give another result when it is run again. */
const NOT_REPEATABLE: ReadonlySet<Opcode> = new Set([Op.phi, Op.alloca, Op.freeze, Op.sdiv, Op.udiv, Op.srem, Op.urem]);

const ARITHMETIC_INTRINSIC =
  /^llvm\.(fabs|sqrt|fma|fmuladd|m(in|ax)(num|imum)|copysign|floor|ceil|trunc|rint|nearbyint|round(even)?|[su]m(in|ax)|abs|nvvm\.(sqrt|read\.ptx\.sreg\.n?(tid|ctaid)))\./;

/** What `--prec-div=0` makes of a division. */
const APPROXIMATE_DIVISION = /^asm "(div\.full|rcp\.approx)[.\w]* [$\d, ]+;"/;

/** Whether its result depends on its operands alone, and running it where it was not run before is harmless. */
export function isArithmetic({ opcode, operands, call }: Instruction): boolean {
  if (opcode !== Op.call) return opcode.isPure && !NOT_REPEATABLE.has(opcode);
  const [callee] = operands;
  if (call?.bundles.length !== 0) return false;
  if (callee.kind === 'global') return ARITHMETIC_INTRINSIC.test(callee.name);
  return callee.kind === 'constant' && APPROXIMATE_DIVISION.test(callee.text);
}

/** The operands without a callee. */
export function inputsOf({ opcode, operands }: Instruction): readonly Value[] {
  return opcode === Op.call ? operands.slice(1) : operands;
}
