/** The instructions, blocks and arguments that a plugin sees. */

import { stripConstantCasts } from '../ir/constants.ts';
import { addIncoming, splitBlock } from '../ir/editor.ts';
import { setFlag, splitFlags } from '../ir/flags.ts';
import type { Global } from '../ir/globals.ts';
import { asNode, findAttachment } from '../ir/metadata.ts';
import { readable, unquote, unspell } from '../ir/names.ts';
import { Op } from '../ir/opcodes.ts';
import { isDebugInstruction } from '../ir/summary.ts';
import { indicesOf } from '../ir/typing.ts';
import type { Argument, Block, Instruction, Local } from '../ir/values.ts';
import type { IrArgument, IrBlock, IrBuilder, IrFunction, IrInstruction, IrType, IrUsable, IrValue } from './api.ts';
import { attributeRecord } from './attributes.ts';
import { BuilderView } from './builder.ts';
import { checkSameType, removeInstruction, replaceCheckedUses, setCheckedOperand, usersOfAny } from './edits.ts';
import { settableOn } from './flags.ts';
import { checkChoice, checkIndex, misuse } from './misuse.ts';
import type { Workspace } from './workspace.ts';

export abstract class UsableView implements IrUsable {
  abstract readonly kind: IrValue['kind'];
  readonly #workspace: Workspace;
  readonly #value: Local | Global;

  constructor(workspace: Workspace, value: Local | Global) {
    this.#workspace = workspace;
    this.#value = value;
  }

  get name(): string {
    const value = this.#value;
    return readable(value.kind === 'global' ? value.name : unspell(value.name));
  }

  get type(): IrType {
    return this.#workspace.types.view(this.#value.type);
  }

  get users(): readonly IrInstruction[] {
    const users = usersOfAny(this.#workspace, this.#value);
    return this.#workspace.views(users.filter((user) => user.kind === 'instruction'));
  }

  replaceUsesWith(value: IrValue): void {
    replaceCheckedUses(this.#workspace, this.#value, this.#workspace.unwrap(value));
  }

  /** `console.error` would show nothing of an object that has only accessors. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const value = this.#value;
    return `<${[value.kind === 'instruction' ? value.opcode.name : this.kind, this.name].join(' ').trim()}>`;
  }
}

abstract class LocalView extends UsableView {
  readonly #workspace: Workspace;
  readonly #local: Local;

  constructor(workspace: Workspace, local: Local) {
    super(workspace, local);
    this.#workspace = workspace;
    this.#local = local;
  }

  get function(): IrFunction {
    this.#workspace.checkOpen();
    return this.#workspace.functionView(this.#local.function ?? misuse('this value is not in a function'));
  }
}

export class ArgumentView extends LocalView implements IrArgument {
  readonly kind = 'argument';
  readonly attributes: Readonly<Record<string, string>>;

  constructor(workspace: Workspace, argument: Argument) {
    super(workspace, argument);
    this.attributes = attributeRecord(argument.attributes);
  }
}

export function visibleInstructions(block: Block): Instruction[] {
  return block.instructions.filter((instruction) => !isDebugInstruction(instruction));
}

export class BlockView extends LocalView implements IrBlock {
  readonly kind = 'block';
  readonly #workspace: Workspace;
  readonly #block: Block;

  constructor(workspace: Workspace, block: Block) {
    super(workspace, block);
    this.#workspace = workspace;
    this.#block = block;
  }

  get instructions(): readonly IrInstruction[] {
    const workspace = this.#workspace;
    return workspace.snapshot(this, 'instructions', () => workspace.views(visibleInstructions(this.#block)));
  }

  get terminator(): IrInstruction | undefined {
    this.#workspace.checkOpen();
    const { last } = this.#block;
    return last?.opcode.isTerminator ? this.#workspace.view(last) : undefined;
  }

  get successors(): readonly IrBlock[] {
    return Object.freeze([...new Set(this.terminator?.operands)].filter((operand) => operand.kind === 'block'));
  }

  get predecessors(): readonly IrBlock[] {
    const branches = this.users.filter(({ opcode }) => opcode !== Op.phi.name);
    return Object.freeze(branches.map(({ block }) => block));
  }

  append(): IrBuilder {
    if (this.terminator !== undefined) misuse('the block has a terminator; remove it, or use terminator.before()');
    return new BuilderView(this.#workspace, this.#block);
  }
}

export class InstructionView extends LocalView implements IrInstruction {
  readonly kind = 'instruction';
  readonly #workspace: Workspace;
  readonly #instruction: Instruction;

  constructor(workspace: Workspace, instruction: Instruction) {
    super(workspace, instruction);
    this.#workspace = workspace;
    this.#instruction = instruction;
  }

  /** The instruction, unless it has been removed. */
  get #present(): Instruction {
    this.#workspace.ownerOf(this.#instruction);
    return this.#instruction;
  }

  get opcode(): string {
    return this.#instruction.opcode.name;
  }

  get operands(): readonly IrValue[] {
    return this.#workspace.views(this.#instruction.operands);
  }

  get block(): IrBlock {
    return this.#workspace.view(this.#present.block);
  }

  get flags(): readonly string[] {
    return Object.freeze(splitFlags(this.#instruction).words);
  }

  get predicate(): string | undefined {
    return splitFlags(this.#instruction).predicate;
  }

  get callee(): IrFunction | undefined {
    const { call, operands } = this.#instruction;
    const callee = call && stripConstantCasts(operands[0]);
    const fn = callee?.kind === 'global' ? callee.asFunction : undefined;
    return fn && this.#workspace.functionView(fn);
  }

  get arguments(): readonly IrValue[] {
    const { call, operands } = this.#instruction;
    return this.#workspace.views(operands.slice(1, 1 + (call?.argumentAttributes.length ?? 0)));
  }

  get elementType(): IrType | undefined {
    const { elementType } = this.#instruction;
    return elementType && this.#workspace.types.view(elementType);
  }

  get indices(): readonly number[] {
    const { opcode, suffix } = this.#instruction;
    return Object.freeze(opcode === Op.extractvalue || opcode === Op.insertvalue ? indicesOf(suffix) : []);
  }

  get sourceLocation(): IrInstruction['sourceLocation'] {
    const location = findAttachment(this.#instruction.attachments, 'dbg');
    const file = asNode(asNode(location?.field('scope'))?.field('file'))?.field('filename');
    const [line, column] = ['line', 'column'].map((key) => Number(location?.field(key) ?? 0));
    return typeof file === 'string' && line > 0 ? { file: readable(unquote(file)), line, column } : undefined;
  }

  setOperand(index: number, value: IrValue): void {
    const { operands } = this.#instruction;
    const operand = this.#workspace.unwrap(value);
    checkSameType(operands[checkIndex(index, operands.length, "an operand's index")], operand);
    setCheckedOperand(this.#workspace, this.#instruction, index, operand);
  }

  setFlag(flag: string, isSet: boolean = true): void {
    setFlag(this.#present, checkChoice(flag, settableOn(this.#instruction), `setFlag on ${this.opcode}`), isSet);
  }

  addIncoming(value: IrValue, block: IrBlock): void {
    const [incoming, from] = [this.#workspace.unwrap(value), this.#workspace.unwrap(block)];
    if (this.#instruction.opcode !== Op.phi || from.kind !== 'block')
      misuse('addIncoming gives a phi a value and a block');
    checkSameType(this.#instruction, incoming);
    for (const operand of [incoming, from]) this.#workspace.checkUsable(operand, this.#present.function);
    addIncoming(this.#instruction, incoming, from);
  }

  before(): IrBuilder {
    return new BuilderView(this.#workspace, this.#present);
  }

  after(): IrBuilder {
    if (this.#instruction.opcode.isTerminator) misuse(`nothing can follow ${this.opcode}, which ends its block`);
    let { next } = this.#present;
    while (next?.opcode === Op.phi) next = next.next;
    return new BuilderView(this.#workspace, next ?? this.#instruction.block, this.#instruction);
  }

  splitBlock(): IrBlock {
    if (this.#instruction.opcode === Op.phi) misuse('a block cannot be split at a phi');
    this.#workspace.noteChange();
    return this.#workspace.view(splitBlock(this.#present));
  }

  replaceWith(value: IrValue): void {
    if (value === this) return;
    this.replaceUsesWith(value);
    this.remove();
  }

  remove(): void {
    removeInstruction(this.#workspace, this.#instruction);
  }
}
