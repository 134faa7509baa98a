/** PTX's floating-point instructions and conversions. */

import { clampTo, ExecutionError, type Hardware, integerOf, type Operation, type PtxOpcode } from './ptx-opcode.ts';
import * as soft from './softfloat.ts';
import { F32, F64, type FloatFormat, type Rounding } from './softfloat.ts';

type Formula = (a: number, b: number, c: number) => number;

const ignoringNan =
  (choose: (a: number, b: number) => number): Formula =>
  (a: number, b: number): number =>
    Number.isNaN(a) ? b : Number.isNaN(b) ? a : choose(a, b);

function exactFormula(name: string, format: FloatFormat, rounding: Rounding): Formula | undefined {
  const formulas: Record<string, Formula> = {
    add: (a: number, b: number): number => soft.add(a, b, format, rounding),
    sub: (a: number, b: number): number => soft.add(a, -b, format, rounding),
    mul: (a: number, b: number): number => soft.mul(a, b, format, rounding),
    div: (a: number, b: number): number => soft.div(a, b, format, rounding),
    rcp: (a: number): number => soft.div(1, a, format, rounding),
    sqrt: (a: number): number => soft.sqrt(a, format, rounding),
    fma: (a: number, b: number, c: number): number => soft.fma(a, b, c, format, rounding),
    abs: Math.abs,
    neg: (a: number): number => -a,
    min: ignoringNan(Math.min),
    max: ignoringNan(Math.max),
  };
  return formulas[name];
}

/** Double precision is exact enough to round to 24 bits, but for about one argument in 2^28. */
const APPROXIMATED: Readonly<Record<string, Formula>> = {
  ex2: (a: number): number => 2 ** a,
  lg2: Math.log2,
  sin: Math.sin,
  cos: Math.cos,
  tanh: Math.tanh,
  sqrt: Math.sqrt,
  rsqrt: (a: number): number => 1 / Math.sqrt(a),
  rcp: (a: number): number => 1 / a,
  div: (a: number, b: number): number => a / b,
};

/** What the flushing f64 approximations read and write. */
const UPPER_WORD: FloatFormat = { ...F64, precision: 21 };

/** One Newton step on an exact residual, since JavaScript's 1 / sqrt(x) rounds twice. */
function doubleRsqrt(a: number): number {
  const guess = 1 / Math.sqrt(a);
  if (guess === 0 || !Number.isFinite(guess)) return guess;
  const fma = (x: number, y: number, z: number): number => soft.fma(x, y, z, F64, 'rn');
  const root = a * guess;
  const residual = fma(-fma(a, guess, -root), guess, fma(-root, guess, 1));
  return fma(guess / 2, residual, guess);
}

function approximateFormula(opcode: PtxOpcode, ftz: boolean, hardware: Hardware): Formula | undefined {
  const isFull = opcode.take('full');
  const exact = APPROXIMATED[opcode.name];
  if (!exact || !(isFull || opcode.take('approx'))) return undefined;
  if (hardware === 'unknown') throw new ExecutionError(`${opcode.text} is approximate`);
  const isDouble = opcode.types[0].format === F64;
  if (isDouble && !ftz) return opcode.name === 'rsqrt' ? doubleRsqrt : undefined;
  const format = isDouble ? UPPER_WORD : F32;
  return (a: number, b: number): number => {
    const divisor = !isFull && Math.abs(b) > 2 ** 126 ? b * Infinity : b;
    const value = exact(isDouble ? soft.convert(a, UPPER_WORD, 'rz') : a, divisor, 0);
    const ideal = soft.convert(value, format, 'rn');
    return hardware === 'ideal' || !Number.isFinite(ideal)
      ? ideal
      : soft.convert(value, format, ideal > value ? 'rm' : 'rp');
  };
}

function reader(format: FloatFormat, ftz: boolean): (bits: bigint) => number {
  return ftz ? (bits: bigint): number => soft.flush(format.decode(bits), format) : format.decode;
}

function writer(format: FloatFormat, ftz: boolean, saturates: boolean): (value: number) => bigint {
  return (value: number): bigint => {
    const clamped = saturates ? (value > 0 ? Math.min(value, 1) : 0) : value;
    return format.encode(ftz ? soft.flush(clamped, format) : clamped);
  };
}

export function floatOperation(opcode: PtxOpcode, format: FloatFormat, hardware: Hardware): Operation | undefined {
  const signBit = 1n << BigInt(format.bits - 1);
  if (opcode.name === 'copysign') return (sign: bigint, x: bigint): bigint => (sign & signBit) | (x & ~signBit);
  const ftz = opcode.take('ftz');
  const keepsNan = (opcode.name === 'min' || opcode.name === 'max') && opcode.take('NaN');
  const formula = keepsNan
    ? (a: number, b: number): number => (opcode.name === 'min' ? Math.min(a, b) : Math.max(a, b))
    : (approximateFormula(opcode, ftz, hardware) ?? exactFormula(opcode.name, format, opcode.takeRounding() ?? 'rn'));
  if (!formula) return undefined;
  const [read, write] = [reader(format, ftz), writer(format, ftz, opcode.take('sat'))];
  return (a: bigint, b?: bigint, c?: bigint): bigint =>
    write(formula(read(a), b === undefined ? 0 : read(b), c === undefined ? 0 : read(c)));
}

export function conversion(opcode: PtxOpcode): Operation | undefined {
  const [to, from] = opcode.types;
  const [ftz, saturates] = [opcode.take('ftz'), opcode.take('sat')];
  const integral = opcode.takeRounding('i');
  const rounding = opcode.takeRounding() ?? 'rn';
  const target = to.format;
  const write = target && writer(target, ftz && target === F32, saturates);
  if (!from.format) {
    if (write) return (a: bigint): bigint => write(soft.roundDyadic([integerOf(a, from), 0], target, rounding));
    return (a: bigint): bigint =>
      saturates ? clampTo(integerOf(a, from), to) : BigInt.asUintN(to.bits, integerOf(a, from));
  }
  const read = reader(from.format, ftz && from.format === F32);
  if (write) {
    return (a: bigint): bigint =>
      write(integral ? soft.roundToIntegral(read(a), integral) : soft.convert(read(a), target, rounding));
  }
  if (!integral) return undefined;
  const forNan = from.bits === 64 || to.bits === 64 ? 1n << BigInt(to.bits - 1) : 0n;
  return (a: bigint): bigint => {
    const x = Math.max(-(2 ** 65), Math.min(read(a), 2 ** 65));
    return Number.isNaN(x) ? forNan : clampTo(soft.toWhole(x, integral), to);
  };
}
