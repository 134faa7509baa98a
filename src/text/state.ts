import type { AttributeGroup, Attributes } from '../ir/attributes.ts';
import type { Global } from '../ir/globals.ts';
import { type Metadata, MetadataNode } from '../ir/metadata.ts';
import { MAX_NESTING, Module, type ReadOptions } from '../ir/module.ts';
import type { Source } from '../ir/source.ts';
import { PTR, type Type } from '../ir/types.ts';
import type { CallSite, Constant, Value } from '../ir/values.ts';
import { Lexer } from './lexer.ts';
import type { Locals } from './locals.ts';

/** Thrown at the first `ptr` of a source that was being read with typed pointers; the parser starts over. */
export class OpaquePointerFound extends Error {}

/** Marks a node that is used but not yet defined; its `slot` holds the position of the first use. */
export const UNDEFINED_TAG = '?';
/** As in `!0 = !{}`. Numbers beyond the size of the source over this have gaps. */
export const SHORTEST_NODE_BYTES = 8;
/** Stands in until a node is defined or opened. */
const NO_FIELDS: Metadata[] = [];

/** A name that has been used but not yet defined. */
export interface Unresolved {
  /** With its sigil. */
  readonly spelling: string;
  readonly position: number;
}

/** The lexer and all that is known so far. A forward reference gets an empty shell, which its definition fills. */
export class Parser extends Lexer {
  readonly module: Module;
  readonly options: ReadOptions;
  /** Set inside a function body. */
  locals: Locals | undefined = undefined;
  functionCount = 0;
  /** From the data layout. */
  programAddressSpace = 0;
  globalAddressSpace = 0;
  allocaAddressSpace = 0;
  readonly numberedTypes = new Map<number, Type>();
  readonly numberedGlobals = new Map<number, Global>();
  nextGlobalNumber = 0;
  /** Sparse where the numbers are. */
  readonly numberedNodes: (MetadataNode | undefined)[] = [];
  readonly groups = new Map<number, AttributeGroup>();
  /** The list that holds just a reference to the group of that number. */
  readonly groupLists = new Map<number, Attributes>();
  /** Types, globals and comdats. Metadata nodes, which are many, keep their first use in `slot` instead. */
  readonly unresolved = new Map<object, Unresolved>();
  undefinedNodeCount = 0;
  /** The signatures with which functions are called before they are declared. */
  readonly calledSignatures = new Map<Global, Type[]>();
  /** Work that needs the whole file. */
  readonly finishers: (() => void)[] = [];
  /** One object for each distinct literal struct and signature, so that most comparisons are by identity. */
  readonly derivedTypes = new Map<string, Type>();
  /** The `T` of the `T*` read last, which old syntax needs even where that is read as `ptr`. */
  lastPointee: Type | undefined = undefined;
  /** The second result of `parseAccessedType`. */
  accessPointer: Type = PTR;
  /** The field names of a recent metadata node, by their number. */
  readonly keyLists: (readonly string[] | undefined)[] = [];
  /** Something in the current body means otherwise, or nothing, if its text is copied to the output. */
  isBodyRewritten = false;
  /** The same, of the whole source. */
  isSourceRewritten = false;
  /** The last splat of each value, and the last call site of each callee, which the next one often repeats. */
  readonly splats = new Map<Value, Constant>();
  readonly callSites = new Map<Value, CallSite>();
  /** Arrays and vectors, by element and length. */
  readonly sequenceTypes = new Map<Type, Map<number, Type>>();
  private isBefore37: boolean | undefined = undefined;
  private depth = 0;

  constructor(source: Source, bytes: Buffer, options: ReadOptions) {
    super(source, bytes);
    this.options = options;
    this.module = new Module(options.opaquePointers ?? false);
  }

  /** The parser recurses only between `enter` and `leave`. */
  enter(): void {
    if (++this.depth > MAX_NESTING) this.tooDeep();
  }

  leave(): void {
    this.depth--;
  }

  tooDeep(): never {
    return this.fail(`types, constants and metadata may nest at most ${MAX_NESTING} levels deep`);
  }

  /** The node of this number, a shell if `position` is its first mention. */
  nodeNumbered(number: number, position: number): MetadataNode {
    const nodes = this.numberedNodes;
    let node = number < nodes.length ? nodes[number] : undefined;
    if (node === undefined) {
      // V8 turns an array with large gaps into a slow dictionary.
      if (number < this.bytes.length / SHORTEST_NODE_BYTES) while (nodes.length < number) nodes.push(undefined);
      node = new MetadataNode(UNDEFINED_TAG, NO_FIELDS);
      node.slot = position;
      nodes[number] = node;
      this.undefinedNodeCount++;
    }
    return node;
  }

  /** Whether no `load` or `getelementptr` names the type that it accesses, as before LLVM 3.7. */
  hasOldAccessSyntax(): boolean {
    this.isBefore37 ??= !/\b(load|getelementptr) [^,\n*]*\**,[^,\n]*(\*|ptr)/.test(this.bytes.toString('latin1'));
    return this.isBefore37;
  }

  noteUnresolved(shell: object): void {
    this.unresolved.set(shell, { spelling: this.text(), position: this.start });
  }
}
