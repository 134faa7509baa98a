import { type Attributes, NO_ATTRIBUTES } from './attributes.ts';
import { type Attachments, NO_ATTACHMENTS } from './metadata.ts';
import type { Source, Span } from './source.ts';
import { type Summary, summarize } from './summary.ts';
import { elementOf, type Type } from './types.ts';
import { Argument, Block, type Instruction, NO_POSITION, type Value, type Writable } from './values.ts';

export const LINKAGES = [
  'external',
  'private',
  'internal',
  'available_externally',
  'linkonce',
  'linkonce_odr',
  'weak',
  'weak_odr',
  'common',
  'appending',
  'extern_weak',
] as const;

export type Linkage = (typeof LINKAGES)[number];

export interface Comdat {
  readonly name: string;
  /** `any`, `exactmatch`, `largest`, `nodeduplicate` or `samesize`. */
  selection: string;
}

export type Entity = IrFunction | Variable | Alias;

/**
 * A module-level name, and the value that instructions hold. What it stands for is its `entity`, so a declaration
 * becomes a definition without a visit to its uses.
 */
export class Global {
  readonly kind = 'global';
  /** The type of its address. */
  type: Type;
  /** The bytes of the name, without `@` or quotes; empty if it goes by number. Change it through the module. */
  name: string;
  /** Absent only while a reader has seen a use but not the definition. */
  entity: Entity | undefined = undefined;
  linkage: Linkage = 'external';
  /** These five are as written, or empty: `dso_local`, `hidden`, `dllexport`, `thread_local`, `unnamed_addr`. */
  preemption = '';
  visibility = '';
  dllStorage = '';
  threadLocal = '';
  unnamedAddress = '';
  /** Clauses as written, such as `section "s"` and `align 4`. */
  properties: readonly string[] = [];
  comdat: Comdat | undefined = undefined;
  attachments: Attachments = NO_ATTACHMENTS;
  /** `library` is one that the user supplied. */
  origin: 'input' | 'library' | 'libdevice' = 'input';
  /** Text that was kept from the source names it otherwise. */
  wasRenamed = false;
  /** Set by `Module.remove`. */
  isRemoved = false;
  source: Source | undefined = undefined;
  position: number = NO_POSITION;

  constructor(name: string, type: Type) {
    this.type = type;
    this.name = name;
  }

  get asFunction(): IrFunction | undefined {
    return this.entity instanceof IrFunction ? this.entity : undefined;
  }

  get isLocal(): boolean {
    return this.linkage === 'internal' || this.linkage === 'private';
  }

  get isDeclaration(): boolean {
    const entity = this.entity;
    if (entity === undefined) return true;
    return entity.kind === 'function' ? entity.isDeclaration : entity.operand === undefined;
  }

  /** Another definition, which may behave differently, can take its place in a later link. */
  get isInterposable(): boolean {
    const linkage = this.linkage;
    return linkage === 'weak' || linkage === 'linkonce' || linkage === 'common' || linkage === 'extern_weak';
  }

  makeInternal(): void {
    if (this.linkage !== 'private') this.linkage = 'internal';
    this.preemption = '';
    this.visibility = '';
    this.dllStorage = '';
    this.comdat = undefined;
  }
}

export class Variable {
  readonly kind = 'variable';
  readonly valueType: Type;
  /** The initializer. */
  operand: Value | undefined;
  isConstant = false;
  isExternallyInitialized = false;
  attributes: Attributes = NO_ATTRIBUTES;

  constructor(valueType: Type, initializer: Value | undefined) {
    this.valueType = valueType;
    this.operand = initializer;
  }
}

export class Alias {
  readonly kind = 'alias';
  readonly keyword: 'alias' | 'ifunc';
  readonly valueType: Type;
  /** The aliasee or resolver. */
  operand: Value;

  constructor(keyword: 'alias' | 'ifunc', valueType: Type, target: Value) {
    this.keyword = keyword;
    this.valueType = valueType;
    this.operand = target;
  }
}

/** `prefix`, `prologue` or `personality`, with its constant. */
export interface FunctionOperand {
  readonly keyword: string;
  readonly value: Value;
}

export class IrFunction {
  readonly kind = 'function';
  readonly symbol: Global;
  /** The signature. */
  readonly valueType: Type;
  readonly parameters: readonly Argument[];
  /** Empty for the C convention. */
  convention = '';
  returnAttributes: Attributes = NO_ATTRIBUTES;
  attributes: Attributes = NO_ATTRIBUTES;
  extraOperands: readonly FunctionOperand[] = [];
  /** Set on an intrinsic that is called, with one signature or several, but has no `declare` line. */
  implicit: 'single' | 'overloaded' | undefined = undefined;
  /** An edit has replaced a value by an integer constant, so there may be something to fold. */
  hasNewConstants = false;
  /** The lists of its values' uses are made when they are first asked for, and kept right from then on. */
  hasUseLists = false;
  /** Hears of each operand that an edit sets, while a `GlobalUses` is open. */
  onUse: ((user: Instruction, index: number) => void) | undefined = undefined;
  /** Where the body's text is in the source, for as long as nothing has asked for its blocks. */
  unopenedText: Span | undefined = undefined;
  private firstBlock: Block | undefined = undefined;
  private lastBlock: Block | undefined = undefined;
  private loadBody: (() => readonly Block[]) | undefined = undefined;
  private knownBlocks: readonly Block[] | undefined = undefined;
  private knownSummary: Summary | undefined = undefined;

  /** Becomes the entity of `symbol`. */
  constructor(symbol: Global, signature: Type, parameters?: Argument[]) {
    this.symbol = symbol;
    this.valueType = signature;
    this.parameters = parameters ?? signature.members.map((type) => new Argument(type));
    for (const parameter of this.parameters as Writable<Argument>[]) parameter.function = this;
    symbol.entity = this;
  }

  get name(): string {
    return this.symbol.name;
  }

  get returnType(): Type {
    return elementOf(this.valueType);
  }

  get isDeclaration(): boolean {
    return this.loadBody === undefined && this.firstBlock === undefined;
  }

  get entry(): Block | undefined {
    if (this.loadBody !== undefined) {
      const summary = this.knownSummary;
      this.setBlocks(this.loadBody());
      this.knownSummary = summary;
    }
    return this.firstBlock;
  }

  /** A snapshot, with the entry block first. */
  get blocks(): readonly Block[] {
    const entry = this.entry;
    if (this.knownBlocks !== undefined) return this.knownBlocks;
    const blocks: Block[] = [];
    for (let block = entry; block !== undefined; block = block.next) blocks.push(block);
    this.knownBlocks = blocks;
    return blocks;
  }

  /** Lets a pass skip a function without walking it. */
  get summary(): Summary {
    this.knownSummary ??= summarize(this.blocks);
    return this.knownSummary;
  }

  get hasSummary(): boolean {
    return this.knownSummary !== undefined;
  }

  /** For the readers, which supply a whole body, and for the editor. Passes use `removeBlocks`. */
  setBlocks(blocks: readonly Writable<Block>[]): void {
    for (let i = 0; i < blocks.length; i++) {
      blocks[i].function = this;
      blocks[i].next = i + 1 < blocks.length ? blocks[i + 1] : undefined;
    }
    this.firstBlock = blocks.at(0);
    this.lastBlock = blocks.at(-1);
    this.knownBlocks = blocks;
    this.loadBody = undefined;
    this.unopenedText = undefined;
    this.knownSummary = undefined;
  }

  /** Leaves the body to be made when it is first asked for. */
  deferBody(load: () => readonly Block[], summary?: Summary): void {
    this.setBlocks([]);
    this.loadBody = load;
    this.knownSummary = summary;
  }

  /** Adds an empty block, by default at the end. */
  addBlock(after?: Block): Block {
    const previous: Writable<Block> | undefined = this.entry && (after ?? this.lastBlock);
    const block: Writable<Block> = new Block();
    block.function = this;
    block.next = previous?.next;
    if (previous === undefined) this.firstBlock = block;
    else previous.next = block;
    if (previous === this.lastBlock) this.lastBlock = block;
    this.knownBlocks = undefined;
    return block;
  }

  /** The editor calls this. */
  forgetSummary(): void {
    this.knownSummary = undefined;
  }
}
