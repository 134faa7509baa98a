/** An instruction keeps its flags as they are written, so that unknown ones pass through. This is the typed view. */
import { Op } from './opcodes.ts';
import type { Instruction } from './values.ts';

export const FAST_MATH_FLAGS = ['reassoc', 'nnan', 'ninf', 'nsz', 'arcp', 'contract', 'afn'] as const;
export const INTEGER_PREDICATES = ['eq', 'ne', 'ugt', 'uge', 'ult', 'ule', 'sgt', 'sge', 'slt', 'sle'] as const;
// biome-ignore format: one line reads best
export const FLOAT_PREDICATES = ['false', 'oeq', 'ogt', 'oge', 'olt', 'ole', 'one', 'ord', 'ueq', 'ugt', 'uge', 'ult', 'ule', 'une', 'uno', 'true'] as const;

/** `fast` stands for all the fast-math flags. */
export type Flag =
  (typeof FAST_MATH_FLAGS)[number] | 'fast' | 'nuw' | 'nsw' | 'exact' | 'inbounds' | 'volatile' | 'atomic';
export type IntegerPredicate = (typeof INTEGER_PREDICATES)[number];
export type FloatPredicate = (typeof FLOAT_PREDICATES)[number];

/** The flags, and the predicate or atomic operation that is written after them. */
export function splitFlags({ opcode, flags }: Instruction): { words: string[]; predicate: string | undefined } {
  const words = flags === '' ? [] : flags.split(' ');
  const predicate = opcode.shape === 'compare' || opcode === Op.atomicrmw ? words.pop() : undefined;
  return { words, predicate };
}

function lastWord({ flags }: Instruction): string {
  return flags.slice(flags.lastIndexOf(' ') + 1);
}

/** Of an `icmp`. The readers refuse any other predicate. */
export const integerPredicateOf = (comparison: Instruction): IntegerPredicate =>
  lastWord(comparison) as IntegerPredicate;
/** Of an `fcmp`. */
export const floatPredicateOf = (comparison: Instruction): FloatPredicate => lastWord(comparison) as FloatPredicate;

function spelledOut(words: readonly string[]): string[] {
  return words.flatMap((word) => (word === 'fast' ? FAST_MATH_FLAGS : word));
}

const hasWord = (flags: string, word: string): boolean =>
  flags === word || (flags.includes(word) && ` ${flags} `.includes(` ${word} `));

export function hasFlag(instruction: Instruction, flag: Flag): boolean {
  const { flags } = instruction;
  if (flags === '') return false;
  if (flag === 'fast') return FAST_MATH_FLAGS.every((each) => hasFlag(instruction, each));
  // No predicate or atomic operation is spelt like a flag.
  return hasWord(flags, flag) || (hasWord(flags, 'fast') && FAST_MATH_FLAGS.some((each) => each === flag));
}

export function setFlag(instruction: Instruction, flag: Flag, isSet: boolean): void {
  const { words, predicate } = splitFlags(instruction);
  const named = spelledOut([flag]);
  const others = spelledOut(words).filter((word) => !named.includes(word));
  instruction.flags = [...others, isSet && flag, predicate].filter(Boolean).join(' ');
}
