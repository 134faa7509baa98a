/** Integer and boolean folding. Floats are left to llc, which knows the function's denormal mode. */
import { integerConstant, integerValue, sameValue } from '../../src/ir/constants.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { predicateOf } from '../../src/ir/typing.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';

/** Wider integers are not worth the arithmetic. */
const WIDEST = 128;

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
  return b === undefined ? undefined : integerConstant(type, Number(compare(predicateOf(instruction), a, b, bits)));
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

function compare(predicate: string, a: bigint, b: bigint, bits: number): boolean {
  if (predicate === 'eq' || predicate === 'ne') return (a === b) === (predicate === 'eq');
  const [x, y] = predicate[0] === 's' ? [BigInt.asIntN(bits, a), BigInt.asIntN(bits, b)] : [a, b];
  if (x === y) return predicate[2] === 'e';
  return x < y === (predicate[1] === 'l');
}

function foldBinary({ opcode, operands: [left, right], type }: Instruction): Value | undefined {
  if (left.kind !== 'constant' && right.kind !== 'constant') return undefined;
  const isLogic = opcode === Op.and || opcode === Op.or;
  if (!isLogic && (left.kind !== 'constant' || right.kind !== 'constant')) return undefined;
  const [a, b] = [integerValue(left), integerValue(right)];
  if (a !== undefined && b !== undefined) {
    const result = compute(opcode.name, a, b, type.bits);
    return result === undefined ? undefined : integerConstant(type, result);
  }
  const [known, constant, other] = a === undefined ? [b, right, left] : [a, left, right];
  if (!isLogic || known === undefined || (known !== 0n && BigInt.asIntN(type.bits, known) !== -1n)) return undefined;
  return (known === 0n) === (opcode === Op.and) ? constant : other;
}

/** Nothing where the result is undefined. Operands are unsigned. */
function compute(name: string, a: bigint, b: bigint, bits: number): bigint | undefined {
  const [signedA, signedB] = [BigInt.asIntN(bits, a), BigInt.asIntN(bits, b)];
  if (/div|rem/.test(name) && b === 0n) return undefined;
  if (name.includes('sh') && b >= BigInt(bits)) return undefined;
  switch (name) {
    case 'add':
      return a + b;
    case 'sub':
      return a - b;
    case 'mul':
      return a * b;
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'shl':
      return a << b;
    case 'lshr':
      return a >> b;
    case 'ashr':
      return signedA >> b;
    case 'udiv':
      return a / b;
    case 'urem':
      return a % b;
    case 'sdiv':
      return signedA / signedB;
    case 'srem':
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
  const extreme = /^llvm\.([su])(min|max)\./.exec(callee.name);
  if (extreme === null) return undefined;
  return compare(`${extreme[1]}${extreme[2] === 'min' ? 'lt' : 'gt'}`, a, b, type.bits) ? left : right;
}
