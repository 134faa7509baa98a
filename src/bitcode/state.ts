import type { Comdat, Global, IrFunction } from '../ir/globals.ts';
import type { Metadata, MetadataNode } from '../ir/metadata.ts';
import { Module, type ReadOptions } from '../ir/module.ts';
import { Op } from '../ir/opcodes.ts';
import type { Source } from '../ir/source.ts';
import { sameType, type Type } from '../ir/types.ts';
import { type Block, Instruction, type Value } from '../ir/values.ts';
import type { AttributeList, AttributeSet } from './attributes.ts';
import { Bitstream } from './bitstream.ts';
import type { SkimmedFunctions } from './on-demand.ts';
import { majorVersionOf } from './unsupported.ts';

export interface BitcodeOptions extends ReadOptions {
  /** Read named structs that are not recursive as literal ones, so that no name can clash. */
  readonly literalStructs?: boolean;
  /** Leave arguments, blocks and instructions unnamed, which is faster. */
  readonly discardNames?: boolean;
  /** Add functions to the module only when they are asked for, in that order. */
  readonly onDemand?: boolean;
}

type BodyReader = (r: Reader, fn: IrFunction, start: number) => Block[];

/** The stream and the tables that records refer to by number. A function body extends some while it is read. */
export class Reader extends Bitstream {
  readonly options: BitcodeOptions;
  readonly module: Module;
  readonly source: Source;
  /** From version 2 on, the names of globals are in the string table. */
  version = 0;
  strings: string | undefined = undefined;
  /** From the data layout. */
  programAddressSpace = 0;
  allocaAddressSpace = 0;

  readonly types: Type[] = [];
  /** By type number: what a typed pointer points to, even where it is read as `ptr`. */
  readonly pointees = new Map<number, number>();
  /** By the number of a function type: the numbers of its parameters' types. */
  readonly parameterTypes = new Map<number, readonly number[]>();
  readonly attributeSets = new Map<number, AttributeSet>();
  readonly attributeLists: AttributeList[] = [];
  readonly globalNames = new Set<string>();
  readonly sections: string[] = [];
  readonly collectors: string[] = [];
  readonly comdats: Comdat[] = [];
  readonly bundleTags: string[] = [];
  readonly syncScopes: string[] = [];
  readonly metadataKinds = new Map<number, string>();

  /** With gaps for the functions that have only been skimmed. */
  readonly values: (Value | undefined)[] = [];
  skimmed: SkimmedFunctions | undefined = undefined;
  /** Bodies come in the order of their functions. */
  readonly bodyStarts: number[] = [];
  definitionCount = 0;
  /** Instructions that are used before they are defined. */
  readonly valueShells = new Map<number, Instruction>();
  readonly metadata: Metadata[] = [];
  readonly nodeShells = new Map<number, MetadataNode>();
  /** How many values and how much metadata belong to the module; -1 until it has been read. */
  moduleValueCount = -1;
  moduleMetadataCount = -1;
  /** The blocks of the bodies that have been read, and those that a `blockaddress` names in the others. */
  readonly bodies = new Map<Global, readonly Block[]>();
  readonly blockShells = new Map<Global, Map<number, Block>>();
  /** Work that needs the constants, which follow the globals. */
  readonly finishers: (() => void)[] = [];

  private readonly readBody: BodyReader;

  constructor(name: string, bytes: Buffer, options: BitcodeOptions, readBody: BodyReader) {
    super(name, bytes);
    this.readBody = readBody;
    this.options = options;
    this.module = new Module(options.opaquePointers === true);
    this.source = { name, bytes: undefined };
  }

  /** Of the LLVM that wrote the file; 0 if it does not say. */
  get major(): number {
    return majorVersionOf(this.producer) ?? 0;
  }

  get isModuleRead(): boolean {
    return this.moduleValueCount >= 0;
  }

  deferBody(fn: IrFunction, index: number): void {
    fn.deferBody(() => this.readBody(this, fn, this.bodyStarts[index]));
  }

  type(id: number): Type {
    return this.types[id] ?? this.damaged('a type is not defined');
  }

  /** A type that an instruction or a constant can have. */
  valueType(id: number): Type {
    const type = this.type(id);
    const kind = type.kind;
    if (kind !== 'void' && kind !== 'function' && kind !== 'label' && kind !== 'metadata') return type;
    return this.damaged(`a value has type '${kind}'`);
  }

  /** The number of the type that a typed pointer points to. */
  pointeeId(id: number): number {
    return this.pointees.get(id) ?? this.damaged('a typed pointer is expected');
  }

  /** A value that is already defined. */
  value(id: number): Value {
    return this.values[id] ?? this.skimmed?.make(id) ?? this.damaged('a value is not defined');
  }

  constant(id: number): Value {
    const value = this.value(id);
    return value.kind === 'constant' || value.kind === 'global' ? value : this.damaged('a constant is expected');
  }

  global(id: number): Global {
    const value = this.value(id);
    return value.kind === 'global' ? value : this.damaged('a global is expected');
  }

  /** An instruction that comes later; its definition fills the shell. */
  laterValue(id: number, type: Type): Instruction {
    let shell = this.valueShells.get(id);
    if (shell === undefined) {
      shell = new Instruction(Op.unreachable, type, []);
      this.valueShells.set(id, shell);
    }
    this.checkType(shell.type, type);
    return shell;
  }

  checkType(found: Type, wanted: Type): void {
    if (!sameType(found, wanted)) this.damaged('a value has the wrong type');
  }

  /** The name of a value, type or comdat, which text could not spell with a zero byte. */
  checkName(name: string): string {
    return name.includes('\0') ? this.damaged('a name holds a zero byte') : name;
  }

  /** The result of one of the IR's type rules. */
  ruled(type: Type | string): Type {
    return typeof type === 'string' ? this.damaged(type) : type;
  }

  /** The word that a number stands for. */
  choose<T>(choices: readonly (T | undefined)[], code: number, what: string): T {
    return choices[code] ?? this.unsupported(`${what} ${code}`);
  }

  /** The part of the string table that two fields give as offset and size. */
  tableString(index: number): string {
    const start = this.fields[index];
    const end = start + this.fields[index + 1];
    const strings = this.strings ?? this.damaged('the string table is missing; the file may be cut short');
    return end <= strings.length ? strings.slice(start, end) : this.damaged('a name lies outside the string table');
  }
}
