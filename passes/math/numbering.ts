/** Gives the same number to values that are sure to be equal, such as two computations of `x * 0.5`. */
import { floatValue } from '../../src/ir/constants.ts';
import { Op, type Opcode } from '../../src/ir/opcodes.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';
import { DEEPEST } from './arithmetic.ts';

const COMMUTATIVE: ReadonlySet<Opcode> = new Set([Op.add, Op.mul, Op.and, Op.or, Op.xor, Op.fadd, Op.fmul]);

export class Numbering {
  private readonly isFollowed: (instruction: Instruction) => boolean;
  private readonly heedsFlags: boolean;
  private readonly numbers = new Map<Value | string, number>();

  /** An instruction that `isFollowed` refuses equals only itself. */
  constructor(isFollowed: (instruction: Instruction) => boolean, heedsFlags = true) {
    this.isFollowed = isFollowed;
    this.heedsFlags = heedsFlags;
  }

  numberOf(value: Value, depth = 0): number {
    let number = this.numbers.get(value);
    if (number === undefined) {
      const key = depth < DEEPEST ? this.describe(value, depth) : undefined;
      number = (key === undefined ? undefined : this.numbers.get(key)) ?? this.numbers.size;
      if (key !== undefined) this.numbers.set(key, number);
      this.numbers.set(value, number);
    }
    return number;
  }

  equate(value: Value, known: Value): void {
    this.numbers.set(value, this.numberOf(known));
  }

  /** The same for two instructions that do the same to equal operands. */
  keyOf({ opcode, flags, type, suffix, elementType, operands }: Instruction, depth = 0): string {
    const numbers = operands.map((operand) => this.numberOf(operand, depth + 1));
    if (COMMUTATIVE.has(opcode)) numbers.sort((a, b) => a - b);
    return `${opcode.name} ${this.heedsFlags ? flags : ''} ${type.text} ${elementType?.text} ${numbers}${suffix}`;
  }

  private describe(value: Value, depth: number): string | undefined {
    if (value.kind === 'instruction') return this.isFollowed(value) ? this.keyOf(value, depth) : undefined;
    if (value.kind !== 'constant') return undefined;
    // One real has several spellings. Zeros and NaNs differ in ways that their values do not show.
    const text = floatValue(value) || value.text;
    return `${value.type.text} ${text} ${value.operands.map((operand) => this.numberOf(operand, depth + 1))}`;
  }
}
