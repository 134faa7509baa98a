/** A model of PTX's arithmetic, by single instruction and as straight-line inline assembly. */

import { setPredicate } from './compare.ts';
import { conversion, floatOperation } from './ptx-float.ts';
import { type Carry, integerOperation } from './ptx-integer.ts';
import { ExecutionError, type Hardware, type Operation, PtxOpcode } from './ptx-opcode.ts';

function lookUp(opcode: PtxOpcode, hardware: Hardware, carry: Carry): Operation | undefined {
  if (opcode.types.length === 0) return undefined;
  if (opcode.name === 'cvt') return conversion(opcode);
  if (opcode.name === 'setp') return setPredicate(opcode);
  if (opcode.name === 'selp') return (a: bigint, b: bigint, condition: bigint): bigint => (condition ? a : b);
  const { format } = opcode.types[0];
  return format ? floatOperation(opcode, format, hardware) : integerOperation(opcode, carry);
}

/** An `x2` form works on both halves of its registers. `cvt` takes the upper half's operand first. */
function onPairs(text: string, single: Operation): Operation {
  const join = (high: bigint, low: bigint): bigint => (high << 16n) | low;
  if (text.startsWith('cvt.')) return (high: bigint, low: bigint): bigint => join(single(high), single(low));
  return (...operands: bigint[]): bigint =>
    join(single(...operands.map((pair) => pair >> 16n)), single(...operands.map((pair) => pair & 0xffffn)));
}

/** An opcode or modifier that is not modelled is an error, never a guess. */
export function ptxOperation(text: string, hardware: Hardware = 'ideal', carry: Carry = { value: 0n }): Operation {
  if (text.includes('f16x2')) return onPairs(text, ptxOperation(text.replace('f16x2', 'f16'), hardware));
  const opcode = new PtxOpcode(text);
  const operation = lookUp(opcode, hardware, carry);
  if (!operation || !opcode.isUnderstood) throw new ExecutionError(`the PTX instruction ${text} is not modelled`);
  return operation;
}

type Registers = Map<string, bigint>;
type Statement = (registers: Registers) => void;

function read(registers: Registers, operand: string): bigint {
  const value = registers.get(operand);
  if (value !== undefined) return value;
  if (/^0[fd][\da-f]+$/i.test(operand)) return BigInt(`0x${operand.slice(2)}`);
  if (/^-?\d/.test(operand)) return BigInt(operand);
  throw new ExecutionError(`inline assembly reads ${operand} before writing it`);
}

/** `mov`, which also packs and unpacks lists in braces. */
function move(bits: number, targets: readonly string[], sources: readonly string[]): Statement {
  return (registers: Registers): void => {
    const [sourceBits, targetBits] = [bits / sources.length, bits / targets.length];
    const pack = (high: bigint, source: string): bigint =>
      (high << BigInt(sourceBits)) | BigInt.asUintN(sourceBits, read(registers, source));
    const whole = sources.reduceRight(pack, 0n);
    for (const [index, target] of targets.entries()) {
      registers.set(target, BigInt.asUintN(targetBits, whole >> BigInt(index * targetBits)));
    }
  };
}

function compileStatement(text: string, hardware: Hardware, carry: Carry): Statement {
  const [opcode] = text.split(/\s/, 1);
  const operands = text.slice(opcode.length).match(/\{[^}]*\}|[^\s,]+/g) ?? [];
  const [targets, ...sources] = operands.map((operand: string): string[] => operand.match(/[^\s,{}]+/g) ?? []);
  if (opcode.startsWith('mov.')) return move(new PtxOpcode(opcode).types[0].bits, targets, sources[0]);
  const operation = ptxOperation(opcode, hardware, carry);
  const names = sources.flat();
  return (registers: Registers): void => {
    registers.set(targets[0], operation(...names.map((name: string): bigint => read(registers, name))));
  };
}

/** Returns a function from the inputs to the outputs. */
export function compileAssembly(
  template: string,
  constraints: string,
  hardware: Hardware,
): (inputs: bigint[]) => bigint[] {
  const carry: Carry = { value: 0n };
  const statements = template
    .replaceAll(/\/\/.*/g, '')
    .split(';')
    .map((text: string): string => text.replace(/^[\s{}]+/, '').trimEnd())
    .filter((text: string): boolean => text !== '' && !text.startsWith('.reg'))
    .map((text: string): Statement => compileStatement(text, hardware, carry));
  const operands = constraints.split(',').filter((constraint: string): boolean => !constraint.startsWith('~'));
  const outputCount = operands.filter((constraint: string): boolean => constraint.startsWith('=')).length;
  // A constraint that is a number ties the input to that output.
  const names = operands.map(
    (constraint: string, index: number): string => `$${/^\d+$/.test(constraint) ? constraint : index}`,
  );
  const outputs = names.slice(0, outputCount);
  return (inputs: bigint[]): bigint[] => {
    const registers: Registers = new Map();
    for (const [index, input] of inputs.entries()) registers.set(names[outputCount + index], input);
    for (const statement of statements) statement(registers);
    return outputs.map((name: string): bigint => read(registers, name));
  };
}
