/** Finds the helpers that pass a constant from their caller on to libdevice, where `simplify-math` can use it. */
import type { Global, IrFunction } from '../../src/ir/globals.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { calleeOf, findCalls } from '../../src/ir/rewriting.ts';
import type { Argument, Instruction, Value } from '../../src/ir/values.ts';

/** How many steps from a parameter to an argument are followed, such as a conversion and a negation. */
const MOST_STEPS = 4;

/** `candidates` are helpers that call libdevice or one another. */
export function helpersWithConstants(
  calleesFirst: readonly IrFunction[],
  candidates: ReadonlySet<Global>,
): Set<Global> {
  if (candidates.size === 0) return new Set();
  /** The parameters that are constant in some call. */
  const constants = new Set<Argument>();
  const isConstant = (value: Value, steps = MOST_STEPS): boolean => {
    if (value.kind !== 'instruction')
      return value.kind === 'argument' ? constants.has(value) : value.kind === 'constant';
    const isArithmetic = value.opcode.isPure && value.opcode !== Op.phi && value.opcode !== Op.alloca;
    return isArithmetic && steps > 0 && value.operands.every((operand) => isConstant(operand, steps - 1));
  };
  for (const caller of calleesFirst.toReversed()) {
    for (const call of findCalls(caller, (callee) => candidates.has(callee))) {
      for (const [index, parameter] of calleeOf(call)?.parameters.entries() ?? []) {
        const arg = call.operands.at(index + 1);
        if (arg !== undefined && isConstant(arg)) constants.add(parameter);
      }
    }
  }

  const found = new Set<Global>();
  const passesConstant = ({ operands }: Instruction): boolean =>
    operands.some((operand) => operand.kind !== 'constant' && isConstant(operand));
  for (const fn of calleesFirst) {
    if (!candidates.has(fn.symbol) || !fn.parameters.some((parameter) => constants.has(parameter))) continue;
    if (findCalls(fn, (callee) => callee.origin === 'libdevice' || found.has(callee)).some(passesConstant))
      found.add(fn.symbol);
  }
  return found;
}
