/** PTX's integer instructions. */

import { clampTo, integerOf, type Operation, type PtxOpcode, type PtxType } from './ptx-opcode.ts';
import { bitLength } from './softfloat.ts';

/** The flag that `.cc` sets, and that `addc`, `subc` and `madc` read. */
export interface Carry {
  value: bigint;
}

const { asUintN } = BigInt;

function sum(opcode: PtxOpcode, type: PtxType, carry: Carry): Operation {
  const sign = opcode.name.startsWith('sub') ? -1n : 1n;
  if (opcode.take('sat'))
    return (a: bigint, b: bigint): bigint => clampTo(integerOf(a, type) + sign * integerOf(b, type), type);
  const [takesCarry, setsCarry] = [opcode.name.endsWith('c'), opcode.take('cc')];
  return (a: bigint, b: bigint): bigint => {
    const total = asUintN(type.bits, a) + sign * (asUintN(type.bits, b) + (takesCarry ? carry.value : 0n));
    if (setsCarry) carry.value = (total >> BigInt(type.bits)) & 1n;
    return asUintN(type.bits, total);
  };
}

function product(opcode: PtxOpcode, type: PtxType, carry: Carry): Operation {
  const isNarrow = opcode.name.endsWith('24');
  const factor = isNarrow ? { ...type, bits: 24 } : type;
  const result = opcode.take('wide') ? { ...type, bits: 2 * type.bits } : type;
  const shift = !opcode.take('lo') && opcode.take('hi') ? BigInt(isNarrow ? 16 : type.bits) : 0n;
  const add = sum(opcode, result, carry);
  return (a: bigint, b: bigint, c = 0n): bigint => add((integerOf(a, factor) * integerOf(b, factor)) >> shift, c);
}

function funnelShift(opcode: PtxOpcode): Operation {
  const leftward = !opcode.take('r') && opcode.take('l');
  const wraps = !opcode.take('clamp') && opcode.take('wrap');
  return (low: bigint, high: bigint, amount: bigint): bigint => {
    const count = wraps ? amount & 31n : amount < 32n ? amount : 32n;
    return asUintN(32, ((high << 32n) | low) >> (leftward ? 32n - count : count));
  };
}

function permute(low: bigint, high: bigint, selector: bigint): bigint {
  let result = 0n;
  for (let place = 0n; place < 4n; place++) {
    const nibble = selector >> (4n * place);
    const byte = (((high << 32n) | low) >> (8n * (nibble & 7n))) & 255n;
    result |= (nibble & 8n ? (byte >> 7n) * 255n : byte) << (8n * place);
  }
  return result;
}

function lookUp(a: bigint, b: bigint, c: bigint, truthTable: bigint): bigint {
  let result = 0n;
  for (let row = 0n; row < 8n; row++) {
    if ((truthTable >> row) & 1n) result |= (row & 4n ? a : ~a) & (row & 2n ? b : ~b) & (row & 1n ? c : ~c);
  }
  return result;
}

/** On operands that are read with the opcode's sign; the result is wrapped afterwards. */
function plainFormula(opcode: PtxOpcode, type: PtxType): Operation | undefined {
  const width = BigInt(type.bits);
  const digits = (a: bigint): string[] => [...asUintN(type.bits, a).toString(2).padStart(type.bits, '0')];
  const count = (amount: bigint): bigint => (amount < 0n || amount > width ? width : amount);
  const length = (a: bigint): bigint => BigInt(bitLength(a < 0n ? ~a : a));
  const asShift = opcode.name === 'bfind' && opcode.take('shiftamt');
  const formulas: Record<string, Operation> = {
    and: (a: bigint, b: bigint): bigint => a & b,
    or: (a: bigint, b: bigint): bigint => a | b,
    xor: (a: bigint, b: bigint): bigint => a ^ b,
    not: (a: bigint): bigint => ~a,
    neg: (a: bigint): bigint => -a,
    abs: (a: bigint): bigint => (a < 0n ? -a : a),
    min: (a: bigint, b: bigint): bigint => (a < b ? a : b),
    max: (a: bigint, b: bigint): bigint => (a > b ? a : b),
    sad: (a: bigint, b: bigint, c: bigint): bigint => (a < b ? b - a : a - b) + c,
    shl: (a: bigint, amount: bigint): bigint => a << count(amount),
    shr: (a: bigint, amount: bigint): bigint => a >> count(amount),
    clz: (a: bigint): bigint => width - length(a),
    bfind: (a: bigint): bigint => asUintN(32, asShift && length(a) > 0n ? width - length(a) : length(a) - 1n),
    popc: (a: bigint): bigint => BigInt(digits(a).filter((digit: string): boolean => digit === '1').length),
    brev: (a: bigint): bigint => BigInt(`0b${digits(a).reverse().join('')}`),
    bfe: (a: bigint, start: bigint, size: bigint): bigint =>
      integerOf(a >> (start & 255n), { ...type, bits: Number(size & 255n) }),
    bfi: (field: bigint, base: bigint, start: bigint, size: bigint): bigint => {
      const mask = ((1n << (size & 255n)) - 1n) << (start & 255n);
      return (base & ~mask) | ((field << (start & 255n)) & mask);
    },
    prmt: permute,
    lop3: lookUp,
  };
  return formulas[opcode.name];
}

export function integerOperation(opcode: PtxOpcode, carry: Carry): Operation | undefined {
  const [type] = opcode.types;
  if (/^(add|sub)c?$/.test(opcode.name)) return sum(opcode, type, carry);
  if (/^(mul|mad)(c|24)?$/.test(opcode.name)) return product(opcode, type, carry);
  if (opcode.name === 'shf') return funnelShift(opcode);
  const formula = plainFormula(opcode, type);
  if (!formula) return undefined;
  return (...operands: bigint[]): bigint =>
    asUintN(type.bits, formula(...operands.map((operand: bigint): bigint => integerOf(operand, type))));
}
