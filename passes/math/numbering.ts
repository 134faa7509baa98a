/** Gives the same number to values that are sure to be equal, such as two computations of `x * 0.5`. */
import { floatValue } from '../../src/ir/constants.ts';
import { Op, type Opcode } from '../../src/ir/opcodes.ts';
import type { Constant, Instruction, Value } from '../../src/ir/values.ts';
import { DEEPEST } from './arithmetic.ts';

const COMMUTATIVE: ReadonlySet<Opcode> = new Set([Op.add, Op.mul, Op.and, Op.or, Op.xor, Op.fadd, Op.fmul]);

/** One for each number that instructions have, in a list of those with the same hash. */
interface Computation {
  readonly model: Instruction;
  readonly operands: readonly number[];
  readonly number: number;
  readonly next: Computation | undefined;
}

export class Numbering {
  private readonly isFollowed: (instruction: Instruction) => boolean;
  private readonly heedsFlags: boolean;
  private readonly numbers = new Map<Value | string, number>();
  private readonly computations = new Map<number, Computation>();
  private count = 0;

  /** An instruction that `isFollowed` refuses equals only itself. */
  constructor(isFollowed: (instruction: Instruction) => boolean, heedsFlags = true) {
    this.isFollowed = isFollowed;
    this.heedsFlags = heedsFlags;
  }

  numberOf(value: Value, depth = 0): number {
    let number = this.numbers.get(value);
    if (number !== undefined) return number;
    if (value.kind === 'constant') number = this.numberOfConstant(value);
    else if (value.kind === 'instruction' && depth < DEEPEST && this.isFollowed(value))
      number = this.keyOf(value, depth);
    else number = this.count++;
    this.numbers.set(value, number);
    return number;
  }

  equate(value: Value, known: Value): void {
    this.numbers.set(value, this.numberOf(known));
  }

  /** The same for two instructions that do the same to equal operands. */
  keyOf(instruction: Instruction, depth = 0): number {
    const { opcode } = instruction;
    const operands: number[] = [];
    for (let i = 0; i < instruction.operands.length; i++)
      operands.push(this.numberOf(instruction.operands[i], depth + 1));
    if (operands[0] > operands[1] && COMMUTATIVE.has(opcode)) operands.reverse();
    let hash = opcode.index;
    for (let i = 0; i < operands.length; i++) hash = Math.imul(hash ^ operands[i], 0x9e3779b1) >>> 2;
    const first = this.computations.get(hash);
    for (let known = first; known !== undefined; known = known.next) {
      const isEqual = known.operands.length === operands.length && known.operands.every((n, i) => n === operands[i]);
      if (isEqual && this.doTheSame(known.model, instruction)) return known.number;
    }
    this.computations.set(hash, { model: instruction, operands, number: this.count, next: first });
    return this.count++;
  }

  private doTheSame(a: Instruction, b: Instruction): boolean {
    return (
      a.opcode === b.opcode &&
      a.suffix === b.suffix &&
      a.type.text === b.type.text &&
      a.elementType?.text === b.elementType?.text &&
      (a.flags === b.flags || !this.heedsFlags)
    );
  }

  private numberOfConstant(constant: Constant): number {
    // One real has several spellings. Zeros and NaNs differ in ways that their values do not show.
    const text = floatValue(constant) || constant.text;
    const key = `${constant.type.text} ${text} ${constant.operands.map((operand) => this.numberOf(operand))}`;
    if (!this.numbers.has(key)) this.numbers.set(key, this.count++);
    return this.numbers.get(key) as number;
  }
}
