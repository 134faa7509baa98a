import type { AttributeGroup, Attributes } from './attributes.ts';
import { type Comdat, Global, IrFunction } from './globals.ts';
import type { MetadataNode } from './metadata.ts';
import type { Place } from './source.ts';
import type { Summary } from './summary.ts';
import { pointerType, type Type } from './types.ts';

/** Globals of a library that its reader adds to the module only when they are asked for. */
export interface PendingGlobals {
  add(name: string): Global | undefined;
  addAll(): void;
}

/** A source, and what the numbers in it stand for. */
export interface KeptText {
  readonly bytes: Buffer;
  readonly nodes: readonly (MetadataNode | undefined)[];
  readonly groups: ReadonlyMap<number, AttributeGroup>;
}

export class Module {
  /** These three hold the bytes of the string, without quotes. */
  sourceFilename: string | undefined = undefined;
  triple: string | undefined = undefined;
  dataLayout: string | undefined = undefined;
  /** Where the triple is written. */
  triplePlace: Place | undefined = undefined;
  /** The string literals of `module asm`, with their quotes. */
  assembly: string[] = [];
  opaquePointers: boolean;
  /** Named structs, by spelled name. */
  readonly types = new Map<string, Type>();
  readonly comdats = new Map<string, Comdat>();
  /** By spelled name. */
  readonly namedMetadata = new Map<string, MetadataNode[]>();
  pending: PendingGlobals | undefined = undefined;
  /** Set if parts of the source may be copied to the output as they are. */
  keptText: KeptText | undefined = undefined;
  /** Leaves out the `inrange` marker of LLVM 18 and older, a mere hint that newer releases cannot read. */
  omitsInRange = false;
  /** `declare` was asked for a function that a library may define. The driver links it after the pass. */
  hasNewDeclarations = false;
  private ordered: Global[] = [];
  private readonly byName = new Map<string, Global>();
  private lastSuffix = 0;
  private hasRemovedGlobals = false;

  constructor(opaquePointers: boolean) {
    this.opaquePointers = opaquePointers;
  }

  /** In the order in which they were added. */
  get globals(): readonly Global[] {
    this.pending?.addAll();
    this.pending = undefined;
    if (this.hasRemovedGlobals) this.ordered = this.ordered.filter((global) => !global.isRemoved);
    this.hasRemovedGlobals = false;
    return this.ordered;
  }

  /** A snapshot of the functions, declarations included. */
  get functions(): IrFunction[] {
    const functions: IrFunction[] = [];
    for (const global of this.globals) if (global.entity?.kind === 'function') functions.push(global.entity);
    return functions;
  }

  /** A snapshot of the functions that have a body. */
  get definitions(): IrFunction[] {
    const definitions: IrFunction[] = [];
    for (const { entity } of this.globals) {
      if (entity?.kind === 'function' && !entity.isDeclaration) definitions.push(entity);
    }
    return definitions;
  }

  global(name: string): Global | undefined {
    return this.byName.get(name) ?? this.pending?.add(name);
  }

  /** The name must be free. */
  add(global: Global): void {
    this.register(global);
    this.ordered.push(global);
  }

  /** Its uses are the caller's business. */
  remove(global: Global): void {
    this.byName.delete(global.name);
    global.isRemoved = true;
    this.hasRemovedGlobals = true;
  }

  /** Removes the globals that `keep` rejects. */
  retain(keep: (global: Global) => boolean): void {
    for (const global of this.globals) if (!keep(global)) this.remove(global);
  }

  /** An empty name frees the old one. */
  rename(global: Global, name: string): void {
    this.byName.delete(global.name);
    global.name = name;
    global.wasRenamed = true;
    this.register(global);
  }

  /** `name`, with a number appended if it is taken. */
  freeName(name: string): string {
    let candidate = name;
    while (this.global(candidate) !== undefined) candidate = `${name}.${++this.lastSuffix}`;
    return candidate;
  }

  /** A pointer in this module's style. */
  pointerTo(pointee: Type, addressSpace = 0): Type {
    return pointerType(this.opaquePointers ? undefined : pointee, addressSpace);
  }

  /** The global of this name, declared as a function if there is none. An existing one may have another type. */
  declare(name: string, signature: Type, attributes?: Attributes): Global {
    let global = this.global(name);
    if (global === undefined) {
      global = new Global(name, this.pointerTo(signature));
      const fn = new IrFunction(global, signature);
      if (attributes !== undefined) fn.attributes = attributes;
      this.add(global);
    }
    this.hasNewDeclarations ||= global.isDeclaration && !name.startsWith('llvm.');
    return global;
  }

  private register(global: Global): void {
    if (global.name === '') return;
    if (this.byName.has(global.name)) throw new Error(`@${global.name} is already in the module`);
    this.byName.set(global.name, global);
  }
}

/** How the text parser and the bitcode reader are to build a module. */
export interface ReadOptions {
  /** Read typed pointers as `ptr`. Input that has `ptr` is always read that way. */
  readonly opaquePointers?: boolean;
  /** New names for named structs, both spelled. */
  readonly typeNames?: ReadonlyMap<string, string>;
  /** Check function bodies and metadata, but keep only their text until something asks for them. */
  readonly keepsText?: boolean;
  /** With `keepsText`, the bodies that are sure to be asked for, and so are better kept than parsed twice. */
  readonly isBodyNeeded?: (summary: Summary) => boolean;
}

/** The deepest nesting of types, constants or inline metadata that a reader accepts. */
export const MAX_NESTING = 1000;
