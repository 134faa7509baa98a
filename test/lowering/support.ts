/** Links one operation as a function, runs the result on bits, and gives the exact answers to hold it to. */

import { Machine } from '../../src/execute/index.ts';
import { BF16, F16, F32, F64, type FloatFormat, type Rounding } from '../../src/execute/softfloat.ts';
import { add, evaluate, scale, type Term } from '../builtin/harness/mpfr.ts';
import type { Random } from '../builtin/harness/random.ts';
import { link, parse } from '../support/ir.ts';

export const FORMATS: Record<string, FloatFormat> = { half: F16, bfloat: BF16, float: F32, double: F64 };

/** How an intrinsic's name spells a type. */
export function suffixOf(type: string): string {
  const [, length, lane] = /^<(\d+) x (\w+)>$/.exec(type) ?? [];
  if (lane) return `v${length}${suffixOf(lane)}`;
  return { half: 'f16', bfloat: 'bf16', float: 'f32', double: 'f64' }[type] ?? type;
}

export interface Operation {
  result: string;
  parameters: string[];
  /** From `%a0`, `%a1` and so on to `%r`. */
  body: string;
  declaration?: string;
}

export const binary = (opcode: string, type: string, result = type): Operation => ({
  result,
  parameters: [type, type],
  body: `%r = ${opcode} ${type} %a0, %a1`,
});

export const cast = (opcode: string, from: string, to: string): Operation => ({
  result: to,
  parameters: [from],
  body: `%r = ${opcode} ${from} %a0 to ${to}`,
});

/** `constants` are further arguments, with their types. */
export function call(name: string, result: string, parameters: string[], ...constants: string[]): Operation {
  const args = [...parameters.map((type, i) => `${type} %a${i}`), ...constants];
  const types = [...parameters, ...constants.map((text) => text.split(' ')[0])];
  return {
    result,
    parameters,
    body: `${result === 'void' ? '' : '%r = '}call ${result} @${name}(${args.join(', ')})`,
    declaration: `declare ${result} @${name}(${types.join(', ')})`,
  };
}

export const intrinsic = (name: string, type: string, count: number): Operation =>
  call(`llvm.${name}.${suffixOf(type)}`, type, Array(count).fill(type));

export function constrained(name: string, result: string, parameters: string[], mode?: string): Operation {
  const suffixes = [...new Set([result, ...parameters].map(suffixOf))].join('.');
  const words = [...(mode ? [`round.${mode}`] : []), 'fpexcept.strict'].map((word) => `metadata !"${word}"`);
  return call(`llvm.experimental.constrained.${name}.${suffixes}`, result, parameters, ...words);
}

export function moduleOf({ result, parameters, body, declaration = '' }: Operation) {
  const list = parameters.map((type, i) => `${type} %a${i}`).join(', ');
  return `${declaration}\ndefine ${result} @f(${list}) {\n${body}\nret ${result === 'void' ? 'void' : `${result} %r`}\n}`;
}

/** What the executor could run, but llc could not. A value test of one of these would prove nothing. */
const UNLOWERED = new RegExp(
  [
    String.raw`= [su](div|rem) (exact )?(<\d+ x )?i(6[5-9]|[7-9]\d|1[01]\d|12[0-8])\b`,
    String.raw`= [su]itofp (<\d+ x )?i(6[5-9]|[7-9]\d|\d{3})\b`,
    String.raw`= fpto[su]i .* i(1|6[5-9]|[7-9]\d|\d{3})\b`,
    String.raw`= (f[a-z]+|[su]itofp|select|load) [^(\n]*\bbfloat\b(?!>?\*)`,
    'llvm.experimental.constrained',
  ].join('|'),
);

/** The linked operation, as a function from bits to bits. */
export function lowered(operation: Operation, options = {}) {
  const { ir } = link(moduleOf(operation), { verifyEach: true, ...options });
  const left = UNLOWERED.exec(ir);
  if (left) throw new Error(`this was not lowered: ${left[0]}`);
  const module = parse(ir);
  const machine = new Machine(module);
  const run = (...args) => machine.run(module.global('f').asFunction, args);
  return Object.assign(run, { machine, ir });
}

/** The operation on numbers, for one whose operands and result are floats or vectors of them. */
export function onNumbers(operation: Operation, options = {}) {
  const run = lowered(operation, options);
  const formatOf = (type: string) => FORMATS[/half|bfloat|float|double/.exec(type)[0]];
  const deep = (datum, convert) => (Array.isArray(datum) ? datum.map(convert) : convert(datum));
  const encoded = (arg, i: number) => deep(arg, formatOf(operation.parameters[i]).encode);
  return (...args) => deep(run(...args.map(encoded)), formatOf(operation.result).decode);
}

/** By MPFR, with bits enough for any sum or product of doubles. */
export const rounded = (expression: () => Term, format: FloatFormat, rounding: Rounding = 'rn'): number =>
  evaluate(expression, format, { rounding, precision: 2300 }).value;

function randomBits(random: Random, count: number): bigint {
  return count <= 64 ? random.bits(count) : (randomBits(random, count - 64) << 64n) | random.bits(64);
}

/** Unsigned. Any length is as likely as the next, and half of them are at or beside a tie between floats of `precision`. */
export function drawInteger(random: Random, width: number, precision = 24): bigint {
  const length = random.integer(1, width);
  let value = randomBits(random, length) | (1n << BigInt(length - 1));
  const spare = BigInt(length - precision - 1);
  if (spare > 1n && random.bits(1)) value = (((value >> spare) | 1n) << spare) + BigInt(random.integer(-1, 1));
  return BigInt.asUintN(width, random.bits(2) ? value : -value);
}

/** Unsigned: both ends of both ranges, and the neighbours of the powers of two at which words end. */
export function integerEdges(width: number): bigint[] {
  const powers = [0, 1, 32, 63, 64, 96, width - 1].map((exponent) => 1n << BigInt(exponent));
  const edges = powers.flatMap((power) => [power - 1n, power, power + 1n, -power]);
  return [...new Set(edges.map((edge) => BigInt.asUintN(width, edge)))];
}

export function floatEdges({ leastNormal, largest, precision }: FloatFormat): number[] {
  const least = leastNormal * 2 ** (1 - precision);
  const sizes = [0, least, leastNormal - least, leastNormal, 0.5, 1, 1 + 2 ** (1 - precision), 2.5, largest, Infinity];
  return [...sizes.flatMap((size) => [size, -size]), Number.NaN];
}

/** Half of them of any bits, and half near 1, where operands interact. */
export function drawFloat(random: Random, format: FloatFormat): number {
  if (random.bits(1)) return format.decode(random.bits(format.bits));
  return rounded(() => random.between(-2, 2) * 2 ** random.integer(-6, 6), format);
}

export const times = <T>(count: number, make: () => T): T[] => Array.from({ length: count }, make);
export const pairsOf = <T>(list: T[]): T[][] => list.flatMap((a) => list.map((b) => [a, b]));

/** The first few rows on which two functions differ. A NaN equals a NaN, and the zeros differ. */
export function differences(rows: unknown[][], actual: (...args) => unknown, expected: (...args) => unknown) {
  if (rows.length === 0) throw new Error('there is nothing to compare');
  const isSame = (a, b) => (Array.isArray(a) ? a.every((item, i) => isSame(item, b[i])) : Object.is(a, b));
  return rows
    .map((args) => ({ args, actual: actual(...args), expected: expected(...args) }))
    .filter((row) => !isSame(row.actual, row.expected))
    .slice(0, 3);
}

/** An integer of any size, for `rounded`. */
export function exactInteger(n: bigint): Term {
  if (n >= -(2n ** 52n) && n < 2n ** 52n) return Number(n);
  return add(scale(exactInteger(n >> 32n), 32), Number(BigInt.asUintN(32, n)));
}
