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

  constructor(type: Type, form: ConstantForm, text: string, operands = NO_VALUES, closer = '', inRange = -1) {
    this.type = type;
    this.form = form;
    this.text = text;
    this.operands = operands;
    this.closer = closer;
    this.inRange = inRange;
  }
}

/** Metadata passed to an intrinsic or a debug record. Never mutated. */
export class MetadataOperand {
  readonly kind = 'metadata';
  readonly type: Type = METADATA;
  readonly content: Metadata;

  constructor(content: Metadata) {
    this.content = content;
  }
}

export class Argument {
  readonly kind = 'argument';
  readonly type: Type;
  /** As spelled after `%`; empty if it goes by number. */
  name: string;
  /** Scratch space for whoever walks the function; it means nothing afterwards. */
  slot = 0;
  attributes: Attributes;

  constructor(type: Type, name = '', attributes: Attributes = NO_ATTRIBUTES) {
    this.type = type;
    this.name = name;
    this.attributes = attributes;
  }
}

export class Block {
  readonly kind = 'block';
  readonly type: Type = LABEL;
  name: string;
  slot = 0;
  /** The printer's scratch space: the number of the block that an inlined call makes this one end in, or -1. */
  exitSlot = -1;
  /** Its number in the text that it was read from, if it had one. */
  sourceNumber = -1;
  /** Phis first, a terminator last. */
  instructions: Instruction[] = [];
  /** A `blockaddress` names it, so it must stay where it is. */
  isAddressTaken = false;

  constructor(name = '') {
    this.name = name;
  }

  get terminator(): Instruction {
    return this.instructions[this.instructions.length - 1];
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
  /** The body that the printer writes in place of this call, whose callee then counts as unused. */
  readonly inlined?: IrFunction | undefined;
}

/** `opcodes.ts` gives the operands of each shape. */
export class Instruction {
  readonly kind = 'instruction';
  type: Type;
  name = '';
  slot = 0;
  opcode: Opcode;
  operands: Value[];
  /** The words after the opcode, such as `nuw nsw`. A comparison's predicate or an atomic operation comes last. */
  flags = '';
  /** The text after the operands, such as `, align 4`, ` seq_cst` or the indices `, 0, 1`. */
  suffix = '';
  /** The type that an `alloca` makes or a `getelementptr` steps over. */
  elementType: Type | undefined = undefined;
  call: CallSite | undefined = undefined;
  attachments: Attachments = NO_ATTACHMENTS;
  /** Byte offset in the source of its function. */
  position: number = NO_POSITION;
  /** Set on an instruction that has left its block, until `applyReplacements` has redirected its uses. */
  replacement: Value | undefined = undefined;

  constructor(opcode: Opcode, type: Type, operands: Value[]) {
    this.type = type;
    this.opcode = opcode;
    this.operands = operands;
  }
}
