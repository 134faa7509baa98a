/** LLVM's scalar instructions. Where LLVM gives poison, the result is what PTX would give. */

import { scalarOf, type Type } from '../ir/types.ts';
import { compareFloats, compareIntegers } from './compare.ts';
import { bitsOf, formatOf } from './data.ts';
import { ptxOperation } from './ptx.ts';
import { ExecutionError, type Operation } from './ptx-opcode.ts';
import { flush } from './softfloat.ts';

export interface ScalarInstruction {
  readonly opcode: string;
  /** A comparison's predicate comes last. */
  readonly flags: string;
  readonly operandType: Type;
  readonly resultType: Type;
  /** Whether plain f32 arithmetic flushes subnormals. */
  readonly flushes: boolean;
}

/** `F` and `T` are the widths of the operand and the result, and `Z` is where `.ftz` goes. */
const PTX_OPCODES: Readonly<Record<string, string>> = {
  add: 'add.uT',
  sub: 'sub.uT',
  mul: 'mul.lo.uT',
  and: 'and.bT',
  or: 'or.bT',
  xor: 'xor.bT',
  shl: 'shl.bT',
  lshr: 'shr.uT',
  ashr: 'shr.sT',
  fadd: 'addZ.fT',
  fsub: 'subZ.fT',
  fmul: 'mulZ.fT',
  fdiv: 'divZ.fT',
  trunc: 'cvt.uT.uF',
  zext: 'cvt.uT.uF',
  sext: 'cvt.sT.sF',
  ptrtoint: 'cvt.uT.uF',
  inttoptr: 'cvt.uT.uF',
  fptrunc: 'cvt.rnZ.fT.fF',
  fpext: 'cvtZ.fT.fF',
  fptosi: 'cvt.rziZ.sT.fF',
  fptoui: 'cvt.rziZ.uT.fF',
  sitofp: 'cvt.rn.fT.sF',
  uitofp: 'cvt.rn.fT.uF',
};

function divideIntegers(opcode: string, bits: number): Operation {
  const wrap = opcode.startsWith('s') ? BigInt.asIntN : BigInt.asUintN;
  return (a: bigint, b: bigint): bigint => {
    if (b === 0n) throw new ExecutionError('division by zero');
    const [x, y] = [wrap(bits, a), wrap(bits, b)];
    return BigInt.asUintN(bits, opcode.endsWith('div') ? x / y : x % y);
  };
}

/** For vectors, the operation on one lane. */
export function scalarOperation({ opcode, flags, operandType, resultType, flushes }: ScalarInstruction): Operation {
  const [from, to] = [scalarOf(operandType), scalarOf(resultType)];
  const ftz = flushes && (from.text === 'float' || to.text === 'float');
  const predicate = flags.slice(flags.lastIndexOf(' ') + 1);
  const read = (bits: bigint): number => {
    const format = formatOf(from);
    return ftz ? flush(format.decode(bits), format) : format.decode(bits);
  };
  switch (opcode) {
    case 'icmp':
      return compareIntegers(predicate, bitsOf(from));
    case 'fcmp':
      return compareFloats(predicate, read);
    case 'udiv':
    case 'sdiv':
    case 'urem':
    case 'srem':
      return divideIntegers(opcode, to.bits);
    case 'fneg':
      return (a: bigint): bigint => a ^ (1n << BigInt(to.bits - 1));
    case 'frem':
      return (a: bigint, b: bigint): bigint => formatOf(to).encode(read(a) % read(b));
  }
  const template = PTX_OPCODES[opcode];
  if (!template) throw new ExecutionError(`the instruction ${opcode} is not modelled`);
  for (const type of [from, to]) if (type.kind === 'float') formatOf(type);
  const spelt = (type: Type): string => `${type.text === 'bfloat' ? 'b' : ''}f${type.bits}`;
  return ptxOperation(
    template
      .replace('fT', spelt(to))
      .replace('fF', spelt(from))
      .replace('T', `${bitsOf(to)}`)
      .replace('F', `${bitsOf(from)}`)
      .replace('Z', ftz ? '.ftz' : ''),
  );
}
