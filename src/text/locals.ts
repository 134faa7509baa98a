import { showName } from '../ir/diagnostics.ts';
import { Op, type Opcode } from '../ir/opcodes.ts';
import { LABEL, sameType, type Type, VOID } from '../ir/types.ts';
import { type Argument, Block, Instruction, type Value, type Writable } from '../ir/values.ts';
import { type Lexer, Token } from './lexer.ts';
import type { Word } from './words.ts';

/** How a local is written: by name, by number, or not at all, when it takes the next number. */
export type LocalName = Word | number | undefined;

const LARGEST_FILLED_GAP = 100_000;
const NO_OPERANDS: Value[] = [];

/** The values of the function being parsed. */
export class Locals {
  private readonly lexer: Lexer;
  private readonly scope: number;
  private readonly numbered: (Value | undefined)[] = [];
  nextNumber = 0;
  /** Instructions and blocks that are used but not yet defined hold the position of their first use in `slot`, and the others -1. */
  private undefinedCount = 0;
  private readonly shells: (Instruction | Block)[] = [];

  constructor(lexer: Lexer, scope: number) {
    this.lexer = lexer;
    this.scope = scope;
  }

  /** Reads a use of a local, which must have `type`. */
  use(type: Type): Value {
    const lexer = this.lexer;
    const name = lexer.token === Token.LocalNumber ? lexer.number : lexer.word;
    let value = this.find(name);
    if (value === undefined) {
      const shell = type === LABEL ? new Block() : new Instruction(Op.unreachable, type, NO_OPERANDS);
      shell.slot = lexer.start;
      this.undefinedCount++;
      this.shells.push(shell);
      this.bind(name, shell);
      value = shell;
    } else if (!sameType(value.type, type)) {
      lexer.fail(`${showName(lexer.text())} has type '${value.type.text}', but '${type.text}' is expected here`);
    }
    lexer.next();
    return value;
  }

  /** Leaves its `slot` alone: a body may be parsed late, when a printer or a pass has already numbered the parameters. */
  defineArgument(argument: Argument, name: LocalName, position: number): void {
    const key = this.claim(name, position);
    this.shellOf(key, argument.type, position);
    this.bind(key, argument);
    if (typeof key !== 'number') argument.name = key.text;
  }

  defineBlock(name: LocalName, position: number): Block {
    const key = this.claim(name, position);
    const shell = this.shellOf(key, LABEL, position);
    const block = shell?.kind === 'block' ? shell : new Block();
    block.slot = -1;
    this.bind(key, block);
    if (typeof key === 'number') block.sourceNumber = key;
    else block.name = key.text;
    return block;
  }

  /** Makes the instruction, out of the shell that earlier uses hold if there is one. */
  defineInstruction(name: LocalName, position: number, opcode: Opcode, type: Type, operands: Value[]): Instruction {
    if (type === VOID) {
      if (name !== undefined) this.lexer.fail('an instruction without a result cannot have a name', position);
      return new Instruction(opcode, type, operands);
    }
    const key = this.claim(name, position);
    let instruction = this.shellOf(key, type, position);
    if (instruction?.kind === 'instruction') {
      const shell: Writable<Instruction> = instruction;
      shell.opcode = opcode;
      shell.operands = operands;
    } else {
      instruction = new Instruction(opcode, type, operands);
      this.bind(key, instruction);
    }
    instruction.slot = -1;
    if (typeof key !== 'number') instruction.name = key.text;
    return instruction;
  }

  finish(): void {
    if (this.undefinedCount === 0) return;
    const shell = this.shells.find((candidate) => candidate.slot >= 0);
    this.lexer.seek(shell?.slot ?? 0);
    this.lexer.fail(`use of undefined ${shell?.kind === 'block' ? 'label' : 'value'} ${showName(this.lexer.text())}`);
  }

  private find(name: Word | number): Value | undefined {
    if (typeof name === 'number') return name < this.numbered.length ? this.numbered[name] : undefined;
    return name.scope === this.scope ? name.local : undefined;
  }

  private bind(name: Word | number, value: Value): void {
    if (typeof name === 'number') {
      const numbered = this.numbered;
      // V8 turns an array with large gaps into a slow dictionary.
      if (name < numbered.length + LARGEST_FILLED_GAP) while (numbered.length < name) numbered.push(undefined);
      numbered[name] = value;
    } else {
      name.scope = this.scope;
      name.local = value;
    }
  }

  /** Numbers must rise; since LLVM 18 they may skip. */
  private claim(name: LocalName, position: number): Word | number {
    if (typeof name === 'object' && name.text.length > 0) return name;
    const number = typeof name === 'number' ? name : this.nextNumber;
    if (number < this.nextNumber) {
      this.lexer.fail(`'%${number}' is out of order: the next unnamed value is '%${this.nextNumber}'`, position);
    }
    this.nextNumber = number + 1;
    return number;
  }

  private shellOf(name: Word | number, type: Type, position: number): Instruction | Block | undefined {
    const known = this.find(name);
    if (known === undefined) return undefined;
    const isShell = (known.kind === 'instruction' || known.kind === 'block') && known.slot >= 0;
    if (isShell && sameType(known.type, type)) {
      this.undefinedCount--;
      return known;
    }
    const shown = showName(`%${typeof name === 'number' ? name : name.text}`);
    if (!isShell) return this.lexer.fail(`${shown} is already defined in this function`, position);
    return this.lexer.fail(`${shown} has type '${type.text}', but '${known.type.text}' is expected here`, known.slot);
  }
}
