/** The opcodes and keywords that numbers stand for in instructions, constants and globals. */
import { Op, type Opcode } from '../ir/opcodes.ts';
import { scalarOf, type Type } from '../ir/types.ts';
import type { Reader } from './state.ts';

const INTEGER_OPCODES = [
  Op.add,
  Op.sub,
  Op.mul,
  Op.udiv,
  Op.sdiv,
  Op.urem,
  Op.srem,
  Op.shl,
  Op.lshr,
  Op.ashr,
  Op.and,
  Op.or,
  Op.xor,
];
const FLOAT_OPCODES = [Op.fadd, Op.fsub, Op.fmul, undefined, Op.fdiv, undefined, Op.frem];

export const CAST_OPCODES: readonly Opcode[] = [
  Op.trunc,
  Op.zext,
  Op.sext,
  Op.fptoui,
  Op.fptosi,
  Op.uitofp,
  Op.sitofp,
  Op.fptrunc,
  Op.fpext,
  Op.ptrtoint,
  Op.inttoptr,
  Op.bitcast,
  Op.addrspacecast,
  Op.ptrtoaddr,
];

export function binaryOpcode(r: Reader, code: number, type: Type): Opcode {
  return r.choose(scalarOf(type).kind === 'float' ? FLOAT_OPCODES : INTEGER_OPCODES, code, 'binary operation');
}

const FLOAT_PREDICATES = 'false oeq ogt oge olt ole one ord uno ueq ugt uge ult ule une true'.split(' ');
const INTEGER_PREDICATES = 'eq ne ugt uge ult ule sgt sge slt sle'.split(' ');
const FIRST_INTEGER_PREDICATE = 32;

export function comparisonOpcode(predicate: number): Opcode {
  return predicate < FIRST_INTEGER_PREDICATE ? Op.fcmp : Op.icmp;
}

export function predicateWord(r: Reader, code: number): string {
  return (
    FLOAT_PREDICATES[code] ?? INTEGER_PREDICATES[code - FIRST_INTEGER_PREDICATE] ?? r.unsupported(`predicate ${code}`)
  );
}

/** The words of the bits that are set, lowest first. */
export function bitWords(r: Reader, bits: number, words: readonly string[], what: string): string[] {
  if (bits >= 2 ** words.length) r.unsupported(`${what} ${bits}`);
  return words.filter((_, bit) => (bits >>> bit) & 1);
}

export function joinWords(first: string, second: string): string {
  return first === '' || second === '' ? first + second : `${first} ${second}`;
}

const FAST_MATH = ['fast', 'nnan', 'ninf', 'nsz', 'arcp', 'contract', 'afn', 'reassoc'];
const ALL_FAST_MATH = 0xfe;
const WRAPPING = ['nuw', 'nsw'];

const FLAG_WORDS: Readonly<Record<string, readonly string[]>> = {
  add: WRAPPING,
  sub: WRAPPING,
  mul: WRAPPING,
  shl: WRAPPING,
  trunc: WRAPPING,
  udiv: ['exact'],
  sdiv: ['exact'],
  lshr: ['exact'],
  ashr: ['exact'],
  or: ['disjoint'],
  zext: ['nneg'],
  uitofp: ['nneg'],
  icmp: ['samesign'],
  getelementptr: ['inbounds', 'nusw', 'nuw'],
};

const TAKES_FAST_MATH = 'fadd fsub fmul fdiv frem fneg fcmp fptrunc fpext select phi call'.split(' ');

/** What the optional flags of an operation say. */
export function flagWords(r: Reader, opcode: Opcode, bits: number): string {
  if (bits === 0) return '';
  const { name } = opcode;
  const known = FLAG_WORDS[name] ?? (TAKES_FAST_MATH.includes(name) ? FAST_MATH : []);
  const words = bitWords(r, bits, known, `the ${name} flags`);
  if (words[0] === 'fast' || bits === ALL_FAST_MATH) return 'fast';
  // These are LLVM's own order and spelling.
  if (words.at(-1) === 'reassoc') words.unshift(...words.splice(-1));
  return words.join(' ').replace('inbounds nusw', 'inbounds');
}

const CONVENTIONS: Readonly<Record<number, string>> = {
  0: '',
  8: 'fastcc',
  9: 'coldcc',
  71: 'ptx_kernel',
  72: 'ptx_device',
  75: 'spir_func',
  76: 'spir_kernel',
  91: 'amdgpu_kernel',
};
const CONVENTION_COUNT = 1024;

/** Every release reads a convention by its number. */
export function conventionWord(r: Reader, code: number): string {
  return CONVENTIONS[code] ?? (code < CONVENTION_COUNT ? `cc ${code}` : r.unsupported(`calling convention ${code}`));
}

const LARGEST_ALIGNMENT_CODE = 33;

/** `align N`, from one more than its logarithm; empty for 0. */
export function alignmentClause(r: Reader, code: number): string {
  if (code > LARGEST_ALIGNMENT_CODE) r.damaged('an alignment is out of range');
  return code === 0 ? '' : `align ${2 ** (code - 1)}`;
}
