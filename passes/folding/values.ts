/** Integer and boolean folding. Floats are left to llc, which knows the function's denormal mode. */
import { integerConstant, integerValue, sameValue } from '../../src/ir/constants.ts';
import { type IntegerPredicate, integerPredicateOf } from '../../src/ir/flags.ts';
import { Op, type Opcode } from '../../src/ir/opcodes.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';

/** Wider integers are not worth the arithmetic. */
const WIDEST = 128;
const DIVISIONS: readonly Opcode[] = [Op.udiv, Op.sdiv, Op.urem, Op.srem];
const SHIFTS: readonly Opcode[] = [Op.shl, Op.lshr, Op.ashr];
/** By intrinsic, the comparison under which it gives its first argument. */
const EXTREMES: Readonly<Record<string, IntegerPredicate>> = { smin: 'slt', smax: 'sgt', umin: 'ult', umax: 'ugt' };

/** The value that an instruction is known to have. */
export function foldValue(instruction: Instruction): Value | undefined {
  const { opcode, operands, type } = instruction;
  if (opcode === Op.phi) return commonValue(instruction);
  if (opcode === Op.select) {
    const condition = integerValue(operands[0]);
    if (condition !== undefined) return operands[condition === 0n ? 2 : 1];
    return sameValue(operands[1], operands[2]) ? operands[1] : undefined;
  }
  if (type.kind !== 'integer' || type.bits > WIDEST) return undefined;
  if (opcode === Op.call) return foldIntrinsic(instruction);
  if (opcode.shape === 'binary') return foldBinary(instruction);
  if (operands.length === 0 || operands[0].kind !== 'constant') return undefined;
  const a = integerValue(operands[0]);
  const bits = operands[0].type.bits;
  if (a === undefined || bits > WIDEST) return undefined;
  if (opcode === Op.zext || opcode === Op.trunc || opcode === Op.freeze) return integerConstant(type, a);
  if (opcode === Op.sext) return integerConstant(type, BigInt.asIntN(bits, a));
  const b = opcode === Op.icmp ? integerValue(operands[1]) : undefined;
  return b === undefined
    ? undefined
    : integerConstant(type, Number(compare(integerPredicateOf(instruction), a, b, bits)));
}

function commonValue(phi: Instruction): Value | undefined {
  let common: Value | undefined;
  for (let i = 0; i < phi.operands.length; i += 2) {
    const value = phi.operands[i];
    if (value === phi) continue;
    if (common !== undefined && !sameValue(common, value)) return undefined;
    common = value;
  }
  return common;
}

/** Operands are unsigned. */
function compare(predicate: IntegerPredicate, a: bigint, b: bigint, bits: number): boolean {
  const [signedA, signedB] = [BigInt.asIntN(bits, a), BigInt.asIntN(bits, b)];
  const outcomes: Record<IntegerPredicate, boolean> = {
    eq: a === b,
    ne: a !== b,
    ult: a < b,
    ule: a <= b,
    ugt: a > b,
    uge: a >= b,
    slt: signedA < signedB,
    sle: signedA <= signedB,
    sgt: signedA > signedB,
    sge: signedA >= signedB,
  };
  return outcomes[predicate];
}

function foldBinary({ opcode, operands: [left, right], type }: Instruction): Value | undefined {
  if (left.kind !== 'constant' && right.kind !== 'constant') return undefined;
  const isLogic = opcode === Op.and || opcode === Op.or;
  if (!isLogic && (left.kind !== 'constant' || right.kind !== 'constant')) return undefined;
  const [a, b] = [integerValue(left), integerValue(right)];
  if (a !== undefined && b !== undefined) {
    const result = compute(opcode, a, b, type.bits);
    return result === undefined ? undefined : integerConstant(type, result);
  }
  const [known, constant, other] = a === undefined ? [b, right, left] : [a, left, right];
  if (!isLogic || known === undefined || (known !== 0n && BigInt.asIntN(type.bits, known) !== -1n)) return undefined;
  return (known === 0n) === (opcode === Op.and) ? constant : other;
}

/** Nothing where the result is undefined. Operands are unsigned. */
function compute(opcode: Opcode, a: bigint, b: bigint, bits: number): bigint | undefined {
  const [signedA, signedB] = [BigInt.asIntN(bits, a), BigInt.asIntN(bits, b)];
  if (b === 0n && DIVISIONS.includes(opcode)) return undefined;
  if (b >= BigInt(bits) && SHIFTS.includes(opcode)) return undefined;
  switch (opcode) {
    case Op.add:
      return a + b;
    case Op.sub:
      return a - b;
    case Op.mul:
      return a * b;
    case Op.and:
      return a & b;
    case Op.or:
      return a | b;
    case Op.xor:
      return a ^ b;
    case Op.shl:
      return a << b;
    case Op.lshr:
      return a >> b;
    case Op.ashr:
      return signedA >> b;
    case Op.udiv:
      return a / b;
    case Op.urem:
      return a % b;
    case Op.sdiv:
      return signedA / signedB;
    case Op.srem:
      return signedA % signedB;
    default:
      return undefined;
  }
}

/** The intrinsics that front ends and optimisers wrap around a condition. */
function foldIntrinsic({ operands: [callee, left, right], type }: Instruction): Value | undefined {
  if (left?.kind !== 'constant' || callee.kind !== 'global' || left.type !== type) return undefined;
  const [a, b] = [integerValue(left), integerValue(right)];
  if (a === undefined || b === undefined || right.type !== type) return undefined;
  if (callee.name.startsWith('llvm.expect.')) return left;
  const extreme = /^llvm\.([su]min|[su]max)\./.exec(callee.name);
  if (extreme === null) return undefined;
  return compare(EXTREMES[extreme[1]], a, b, type.bits) ? left : right;
}
