import {
  expressionOpcode,
  floatConstant,
  floatLiteralValue,
  integerConstant,
  integerValue,
  literal,
  stringValue,
  stripConstantCasts,
} from '../ir/constants.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { arrayType, DOUBLE, FLOAT, integerType, KEYWORD_TYPES, PTR, type Type } from '../ir/types.ts';
import type { Constant, Value } from '../ir/values.ts';
import { type Datum, formatOf, sizeOf, zeroOf } from './data.ts';
import { evaluator } from './evaluate.ts';
import type { Memory } from './memory.ts';
import { ExecutionError } from './ptx-opcode.ts';

const ZEROS: readonly string[] = ['zeroinitializer', 'null', 'undef', 'poison'];

/** IR spells an f32 NaN as the f64 with the same sign and the same first bits of payload. */
const PAYLOAD_SHIFT = 29n;

function realDatum({ type, text }: Constant): Datum {
  if (/^0x[HR]/.test(text)) return BigInt(`0x${text.slice(3)}`);
  const format = formatOf(type);
  const real = floatLiteralValue(text);
  if (!Number.isNaN(real)) return format.encode(real);
  const bits = BigInt(text);
  if (type === DOUBLE) return bits;
  if (type !== FLOAT) throw new ExecutionError(`the constant ${text} is not modelled`);
  return ((bits >> 63n) << 31n) | BigInt.asUintN(31, bits >> PAYLOAD_SHIFT);
}

/** The literal with these bits, of an integer type, `float` or `double`. */
export function constantOf(type: Type, datum: Datum): Constant {
  const bits = datum as bigint;
  if (type.kind === 'integer') return integerConstant(type, bits);
  const real = formatOf(type).decode(bits);
  if (!Number.isNaN(real)) return floatConstant(type, real);
  const wide =
    type === DOUBLE ? bits : ((bits >> 31n) << 63n) | (0x7ffn << 52n) | (BigInt.asUintN(23, bits) << PAYLOAD_SHIFT);
  return literal(type, `0x${wide.toString(16).toUpperCase()}`);
}

function literalDatum(constant: Constant): Datum {
  if (ZEROS.includes(constant.text)) return zeroOf(constant.type);
  if (constant.type.kind === 'float') return realDatum(constant);
  const text = stringValue(constant);
  if (text !== undefined) return [...text].map((byte: string): Datum => BigInt(byte.charCodeAt(0)));
  const bits = integerValue(constant);
  if (bits === undefined) throw new ExecutionError(`the constant ${constant.text} is not modelled`);
  return bits;
}

/** Evaluates constants, and gives each global its place in memory when it is first mentioned. */
export class Constants {
  private readonly memory: Memory;
  private readonly module: Module;
  private readonly define: (name: string) => Global | undefined;
  private readonly addresses = new Map<Global, bigint>();
  private readonly functions = new Map<bigint, IrFunction>();

  constructor(memory: Memory, module: Module, define: (name: string) => Global | undefined) {
    this.define = define;
    this.memory = memory;
    this.module = module;
  }

  datum(value: Value): Datum {
    if (value.kind === 'global') return this.addresses.get(value) ?? this.place(value);
    if (value.kind !== 'constant') return 0n;
    if (value.form === 'literal') return literalDatum(value);
    const operands = value.operands.map((operand: Value): Datum => this.datum(operand));
    if (value.form === 'aggregate') return operands;
    const opcode = expressionOpcode(value);
    if (opcode === 'splat') return Array<Datum>(value.type.length).fill(operands[0]);
    const [words, stepped] = value.text.split(/ \((.*)/s);
    const elementType =
      opcode === 'getelementptr' ? this.typeNamed(stepped.replace(/, $/, ''), value.operands[0]) : undefined;
    const operandTypes = value.operands.map((operand: Value): Type => operand.type);
    return evaluator(
      { opcode, flags: words, suffix: '', type: value.type, operandTypes, elementType },
      false,
    )(operands);
  }

  functionAt(address: bigint): IrFunction {
    const found = this.functions.get(address);
    if (!found) throw new ExecutionError(`there is no function at 0x${address.toString(16)}`);
    return found;
  }

  /** A constant expression keeps the type that it steps over only as text. */
  private typeNamed(text: string, base: Value): Type {
    const global = stripConstantCasts(base);
    const pointee = base.type.element ?? (global.kind === 'global' ? global.entity?.valueType : undefined);
    if (pointee?.text === text) return pointee;
    const [, length, element] = /^\[(\d+) x (.*)\]$/.exec(text) ?? [];
    if (element) return arrayType(this.typeNamed(element, base), Number(length));
    if (/^i\d+$/.test(text)) return integerType(Number(text.slice(1)));
    const found = [...KEYWORD_TYPES, PTR, ...this.module.types.values()].find((type) => type.text === text);
    if (!found) throw new ExecutionError(`a constant address within ${text} is not modelled`);
    return found;
  }

  private place(global: Global): bigint {
    const { entity } = (global.isDeclaration && this.define(global.name)) || global;
    if (entity?.kind === 'alias') return this.datum(entity.operand) as bigint;
    const address = this.memory.allocate(entity?.kind === 'variable' ? sizeOf(entity.valueType) : 0);
    this.addresses.set(global, address);
    if (entity?.kind === 'function') this.functions.set(address, entity);
    else if (entity?.operand) this.memory.store(entity.valueType, address, this.datum(entity.operand));
    return address;
  }
}
