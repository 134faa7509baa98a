import { type Attributes, NO_ATTRIBUTES } from './attributes.ts';
import type { Global, IrFunction } from './globals.ts';
import { type Attachments, type Metadata, NO_ATTACHMENTS } from './metadata.ts';
import type { Opcode } from './opcodes.ts';
import { LABEL, METADATA, type Type } from './types.ts';

export type Value = Instruction | Argument | Block | Constant | Global | MetadataOperand;

/** Marks what was not read from text. */
export const NO_POSITION = -1;

const NO_VALUES: readonly Value[] = [];

/**
 * `literal`: all in `text`, as for `42`, `null` and `c"abc"`. `asm`: inline assembly, all in `text`.
 * `aggregate` and `expression`: `text`, the operands with their types, then `closer`.
 * `reference`: the same without types, as for `blockaddress(@f, %b)` and `no_cfi @f`.
 */
export type ConstantForm = 'literal' | 'asm' | 'aggregate' | 'expression' | 'reference';

/** Never mutated once built, so modules may share it. Literals stay as written: no value is rounded on the way. */
export class Constant {
  readonly kind = 'constant';
  readonly type: Type;
  readonly form: ConstantForm;
  readonly text: string;
  readonly operands: readonly Value[];
  readonly closer: string;
  /** The operand that carries the `inrange` marker of LLVM 18 and older, or -1. */
  readonly inRange: number;
  /** The type that a `getelementptr` steps over. */
  readonly elementType: Type | undefined;
  /** There is no global or block anywhere inside it, so that a search for those can pass over a large table. */
  readonly isData: boolean;

  constructor(
    type: Type,
    form: ConstantForm,
    text: string,
    operands = NO_VALUES,
    closer = '',
    inRange = -1,
    elementType?: Type,
  ) {
    this.elementType = elementType;
    this.type = type;
    this.form = form;
    this.text = text;
    this.operands = operands;
    this.closer = closer;
    this.inRange = inRange;
    // A `blockaddress` may get its operands later.
    this.isData = form !== 'reference' && operands.every(isData);
  }
}

const isData = (value: Value): boolean => value.kind === 'constant' && value.isData;

/** Metadata passed to an intrinsic or a debug record. Never mutated. */
export class MetadataOperand {
  readonly kind = 'metadata';
  readonly type: Type = METADATA;
  readonly content: Metadata;

  constructor(content: Metadata) {
    this.content = content;
  }
}

/** A value that belongs to one function. */
export type Local = Instruction | Argument | Block;

export function isLocal(value: Value): value is Local {
  return value.kind === 'instruction' || value.kind === 'argument' || value.kind === 'block';
}

/** One operand of one instruction, and a link in the list of a value's uses. `uses.ts` keeps and reads the lists. */
export interface Use {
  readonly user: Instruction;
  readonly index: number;
  next: Use | undefined;
}

export class Argument {
  readonly kind = 'argument';
  readonly type: Type;
  /** As spelled after `%`; empty if it goes by number. */
  name: string;
  /** Scratch space for whoever walks the function; it means nothing afterwards. */
  slot = 0;
  attributes: Attributes;
  readonly function: IrFunction | undefined = undefined;
  readonly firstUse: Use | undefined = undefined;

  constructor(type: Type, name = '', attributes: Attributes = NO_ATTRIBUTES) {
    this.type = type;
    this.name = name;
    this.attributes = attributes;
  }
}

/** Instructions find their block through this, so that splitting a block need visit only its shorter part. */
export interface BlockHandle {
  block: Block;
}

/** Phis come first, and a terminator last. What is read-only here is changed through `editor.ts`. */
export class Block {
  readonly kind = 'block';
  readonly type: Type = LABEL;
  name: string;
  slot = 0;
  /** Its number in the text that it was read from, if it had one. */
  sourceNumber = -1;
  /** A `blockaddress` names it, so it must stay where it is. */
  isAddressTaken = false;
  readonly function: IrFunction | undefined = undefined;
  readonly next: Block | undefined = undefined;
  readonly first: Instruction | undefined = undefined;
  readonly last: Instruction | undefined = undefined;
  readonly firstUse: Use | undefined = undefined;
  readonly handle: BlockHandle = { block: this };

  constructor(name = '') {
    this.name = name;
  }

  /** A snapshot, so the block may be changed while it is walked. Hot loops follow `first` and `next` instead. */
  get instructions(): Instruction[] {
    const instructions: Instruction[] = [];
    for (let instruction = this.first; instruction; instruction = instruction.next) instructions.push(instruction);
    return instructions;
  }

  get terminator(): Instruction {
    if (this.last === undefined) throw new Error('an empty block has no terminator');
    return this.last;
  }
}

export interface OperandBundle {
  /** With its quotes. */
  readonly tag: string;
  readonly operandCount: number;
}

/** What a `call`, `invoke` or `callbr` has beyond its operands. Never mutated, so copies share it. */
export interface CallSite {
  readonly signature: Type;
  /** `tail`, `musttail`, `notail` or empty. */
  readonly tail: string;
  /** Empty for the C convention. */
  readonly convention: string;
  readonly returnAttributes: Attributes;
  /** One list for each argument. */
  readonly argumentAttributes: readonly Attributes[];
  readonly attributes: Attributes;
  readonly bundles: readonly OperandBundle[];
}

/** `opcodes.ts` gives the operands of each shape. What is read-only here is changed through `editor.ts`. */
export class Instruction {
  readonly kind = 'instruction';
  readonly type: Type;
  name = '';
  slot = 0;
  readonly opcode: Opcode;
  readonly operands: readonly Value[];
  /** The words after the opcode as they are written, such as `nuw nsw`. `flags.ts` reads and changes them. */
  flags = '';
  /** The text after the operands, such as `, align 4`, ` seq_cst` or the indices `, 0, 1`. */
  suffix = '';
  /** The type that an `alloca` makes or a `getelementptr` steps over. */
  elementType: Type | undefined = undefined;
  call: CallSite | undefined = undefined;
  attachments: Attachments = NO_ATTACHMENTS;
  /** Byte offset in the source of its function. */
  position: number = NO_POSITION;
  readonly previous: Instruction | undefined = undefined;
  readonly next: Instruction | undefined = undefined;
  readonly firstUse: Use | undefined = undefined;
  readonly handle: BlockHandle | undefined = undefined;

  /** The instruction takes over `operands`. */
  constructor(opcode: Opcode, type: Type, operands: Value[]) {
    this.type = type;
    this.opcode = opcode;
    this.operands = operands;
  }

  get block(): Block {
    if (this.handle === undefined) throw new Error(`this ${this.opcode.name} is not in a block`);
    return this.handle.block;
  }

  get function(): IrFunction | undefined {
    return this.handle?.block.function;
  }

  /** Removal points `previous` at the instruction itself. It keeps `next`, so a walk or a builder can move on. */
  get isRemoved(): boolean {
    return this.previous === this;
  }
}

/** Lifts `readonly`. Only the editor and the readers may use it, since they keep the lists and summaries right. */
export type Writable<T> = { -readonly [Key in keyof T]: T[Key] };
