/**
 * All that a plugin sees. Names are Unicode text without `@` or `%`. Lists are frozen snapshots, so the IR may be changed
 * while one is walked. Within one `run`, one thing is one object, so `===`, `Set` and `Map` work; constants are the
 * exception. No object may be used after its `run` has returned. Misuse throws.
 */

/** A pass of the user's. */
export interface Plugin {
  /** For messages, `--passes`, `--print-after`, and other passes' `before` and `after`. No commas or spaces. */
  readonly name: string;
  /** Run just before this pass. With neither `before` nor `after`, that is `remove-dead`. */
  readonly before?: string;
  /** Run just after this pass. */
  readonly after?: string;
  /** Must be synchronous. The IR is verified when it returns. */
  run(module: IrModule, context: PluginContext): void;
}

/** The options of the link, and the way to report. */
export interface PluginContext {
  readonly options: PluginOptions;
  /** Fails the link once `run` has returned. */
  error(message: string, at?: IrValue): void;
  /** `at` gives the position: that of an instruction or a global, or of the function of a block or an argument. */
  warning(message: string, at?: IrValue): void;
  /** Adds to the error or warning before it. */
  note(message: string, at?: IrValue): void;
}

/** The options of the link, with their defaults. A float mode is undefined where no option sets it. */
export interface PluginOptions {
  readonly ftz: boolean | undefined;
  readonly precDiv: boolean | undefined;
  readonly precSqrt: boolean | undefined;
  readonly fma: boolean | undefined;
  readonly useFastMath: boolean;
  /** Such as `sm_80`, whether it was given, found in the module or assumed. */
  readonly arch: string;
  /** The value of every known reflect key. */
  readonly reflect: Readonly<Record<string, number>>;
  readonly inline: 'auto' | 'library' | 'all' | 'none';
  readonly internalize: boolean;
  readonly keep: readonly string[];
  readonly allowUndefined: boolean;
  readonly stripDebug: boolean;
}

/** The module that is being linked. */
export interface IrModule {
  readonly triple: string | undefined;
  /** Definitions and declarations. */
  readonly functions: readonly IrFunction[];
  /** The functions that the host can launch. */
  readonly kernels: readonly IrFunction[];
  /** Variables and aliases. */
  readonly globals: readonly IrGlobal[];
  getFunction(name: string): IrFunction | undefined;
  getGlobal(name: string): IrGlobal | undefined;
  /** The function of this name, declared if there is none. `signature` is such as `float (float, i32)`. */
  declareFunction(name: string, signature: IrType | string): IrFunction;
  /** Adds an external variable. The name must be free. */
  addVariable(name: string, initializer: IrValue, options?: { addressSpace?: number; isConstant?: boolean }): IrGlobal;
  /** A type as LLVM spells it. In a module with typed pointers, `ptr` stands for `i8*`. */
  type(text: string): IrType;
  /** A number for an integer, `float` or `double`; a list for an array, vector or struct; a word for any type. */
  constant(type: IrType | string, value: IrConstantValue): IrConstant;
}

/** What `IrModule.constant` takes. The items of a list may also be constants, functions or globals. */
export type IrConstantValue =
  number | bigint | boolean | 'undef' | 'zeroinitializer' | readonly (IrConstantValue | IrValue)[];

/** A type. `String(type)` is its `text`. */
export interface IrType {
  /** `other` stands for `label`, `metadata`, `token` and target types. */
  readonly kind: 'void' | 'integer' | 'float' | 'pointer' | 'array' | 'vector' | 'struct' | 'function' | 'other';
  /** As LLVM spells it, such as `double` or `<4 x float>`. */
  readonly text: string;
  /** Of an integer or a float. */
  readonly bits: number | undefined;
  /** Of a pointer. */
  readonly addressSpace: number | undefined;
  /** Of an array or a vector. */
  readonly length: number | undefined;
  /** What an array or vector holds, a typed pointer points to, or a function returns. */
  readonly element: IrType | undefined;
  /** A struct's members or a function's parameters; empty for other types. */
  readonly members: readonly IrType[];
}

/** Whatever can be an operand. `kind` tells which. */
export type IrValue = IrInstruction | IrArgument | IrBlock | IrFunction | IrGlobal | IrConstant;

/** What all values but constants have. */
export interface IrUsable {
  /** Empty where the IR has only a number. */
  readonly name: string;
  /** For a function or a global, that of its address. */
  readonly type: IrType;
  /** The instructions that have it as an operand, or inside a constant operand; each once. */
  readonly users: readonly IrInstruction[];
  /** Redirects every use, in initializers too, to a value of the same type. `value` itself keeps its operands. */
  replaceUsesWith(value: IrValue): void;
}

/** What functions and globals have. */
export interface IrSymbol extends IrUsable {
  /** Such as `external`, `internal` or `linkonce_odr`. */
  readonly linkage: string;
  readonly isDeclaration: boolean;
  /** Where it came from; `library` is one given with `--library` or `addLibrary`. */
  readonly origin: 'input' | 'library' | 'libdevice';
  /** The name must be free. */
  rename(name: string): void;
  /** Hides a definition from other modules, so that it is removed if nothing uses it. */
  makeInternal(): void;
  /** Nothing else may use it. */
  remove(): void;
}

/** A global variable or an alias. */
export interface IrGlobal extends IrSymbol {
  readonly kind: 'variable' | 'alias';
  /** The type of what it holds or stands for. */
  readonly valueType: IrType;
  /** A variable's first value, or an alias's target. */
  readonly initializer: IrValue | undefined;
  readonly isConstant: boolean;
}

/** A function, defined or declared. */
export interface IrFunction extends IrSymbol {
  readonly kind: 'function';
  readonly signature: IrType;
  readonly parameters: readonly IrArgument[];
  readonly isKernel: boolean;
  /** The entry block first; none for a declaration. */
  readonly blocks: readonly IrBlock[];
  /** Those of all its blocks, in order. */
  readonly instructions: readonly IrInstruction[];
  /** `noinline` gives `''`, `"target-cpu"="sm_80"` gives `sm_80`, and `memory(none)` gives `none`. */
  readonly attributes: Readonly<Record<string, string>>;
  /** Sets a keyword such as `noinline` or, given a value, a string attribute. */
  setAttribute(name: string, value?: string): void;
  removeAttribute(name: string): void;
  /** Adds an empty block at the end. The first makes a declaration a definition. */
  addBlock(): IrBlock;
}

/** A parameter, as its function's body sees it. */
export interface IrArgument extends IrUsable {
  readonly kind: 'argument';
  readonly function: IrFunction;
  /** As for a function: `align 4` gives `4`. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** A basic block. One that a plugin leaves unreachable is removed when `run` returns, as are phi entries of lost edges. */
export interface IrBlock extends IrUsable {
  readonly kind: 'block';
  readonly function: IrFunction;
  /** Without debug records and debug intrinsics, which follow the values that they describe. */
  readonly instructions: readonly IrInstruction[];
  /** Undefined while the block is unfinished. */
  readonly terminator: IrInstruction | undefined;
  readonly successors: readonly IrBlock[];
  readonly predecessors: readonly IrBlock[];
  /** Builds at the end of a block that has no terminator. */
  append(): IrBuilder;
}

/** An instruction. Once it is removed, only what it is can still be read, not where it is. */
export interface IrInstruction extends IrUsable {
  readonly kind: 'instruction';
  /** Such as `fadd`, `call` or `getelementptr`. */
  readonly opcode: string;
  /** In the order in which LLVM prints them: a call's callee comes first, and a phi has value, block, value, block. */
  readonly operands: readonly IrValue[];
  readonly block: IrBlock;
  readonly function: IrFunction;
  /** The words after the opcode, such as `nsw`, `fast` or `volatile`, without the predicate. */
  readonly flags: readonly string[];
  /** Of a comparison, such as `olt`; for `atomicrmw`, its operation. */
  readonly predicate: string | undefined;
  /** The function that a call names, through any casts; undefined for other calls and other instructions. */
  readonly callee: IrFunction | undefined;
  /** Of a call; empty for other instructions. */
  readonly arguments: readonly IrValue[];
  /** What an `alloca` makes or a `getelementptr` steps over. */
  readonly elementType: IrType | undefined;
  /** Of `extractvalue` and `insertvalue`; empty for other instructions. */
  readonly indices: readonly number[];
  /** Where debug information places it in the front end's source. */
  readonly sourceLocation: { readonly file: string; readonly line: number; readonly column: number } | undefined;
  /** The value must have the type of the operand that it replaces. */
  setOperand(index: number, value: IrValue): void;
  /** Sets or clears a fast-math flag, `nuw`, `nsw`, `exact`, `inbounds` or `volatile`. */
  setFlag(flag: string, isSet?: boolean): void;
  /** Gives a phi its value for an edge from `block`. */
  addIncoming(value: IrValue, block: IrBlock): void;
  /** Builds just before it. What is built takes its position and debug location. */
  before(): IrBuilder;
  /** Builds just after it; after a phi, that is after all the block's phis. */
  after(): IrBuilder;
  /** Moves it and what follows to a new block, and gives that. The old block is left without a terminator. */
  splitBlock(): IrBlock;
  /** `replaceUsesWith`, then `remove`. */
  replaceWith(value: IrValue): void;
  /** Nothing else may use it. */
  remove(): void;
}

/** A constant; also inline assembly, and metadata that is passed to an intrinsic. */
export interface IrConstant {
  readonly kind: 'constant';
  readonly type: IrType;
  /** For an expression, its opcode. `string` is an array written as `c"..."`. */
  readonly form: 'number' | 'null' | 'undef' | 'poison' | 'zeroinitializer' | 'string' | 'aggregate' | (string & {});
  /** A signed bigint for an integer (`1n` for `true`), and a number for a `float` or a `double`. */
  readonly value: bigint | number | undefined;
  /** The bytes of a `string`, or the text of `asm`, read as UTF-8. */
  readonly text: string | undefined;
  /** The items of an `aggregate`, or the operands of an expression. */
  readonly operands: readonly IrValue[];
}

/** Inserts instructions at one place, in the order of the calls. Each is type-checked as it is made. */
export interface IrBuilder {
  /** `opcode` is such as `add`, `xor` or `fmul`. */
  binary(opcode: string, left: IrValue, right: IrValue): IrInstruction;
  /** `icmp` or `fcmp`, by the operands' type. `predicate` is such as `slt` or `oeq`. */
  compare(predicate: string, left: IrValue, right: IrValue): IrInstruction;
  /** `opcode` is such as `fptrunc` or `addrspacecast`. Gives `value` itself if it already has the type. */
  cast(opcode: string, value: IrValue, type: IrType | string): IrValue;
  /** `fneg`, `freeze`, `select`, `extractelement`, `insertelement` or `shufflevector`, with its operands. */
  operation(opcode: string, ...operands: IrValue[]): IrInstruction;
  extractValue(aggregate: IrValue, index: number): IrInstruction;
  insertValue(aggregate: IrValue, value: IrValue, index: number): IrInstruction;
  /** A stack slot. It goes to the start of the function, wherever the builder is. */
  alloca(type: IrType | string): IrInstruction;
  load(type: IrType | string, pointer: IrValue): IrInstruction;
  store(value: IrValue, pointer: IrValue): IrInstruction;
  /** A monotonic `atomicrmw`; `operation` is such as `add`, `umax` or `fadd`. */
  atomic(operation: string, pointer: IrValue, value: IrValue): IrInstruction;
  getElementPtr(elementType: IrType | string, pointer: IrValue, ...indices: IrValue[]): IrInstruction;
  call(callee: IrFunction, ...args: IrValue[]): IrInstruction;
  /** A phi without entries; see `addIncoming`. It goes to the start of the block. */
  phi(type: IrType | string): IrInstruction;
  branch(target: IrBlock): IrInstruction;
  branchIf(condition: IrValue, ifTrue: IrBlock, ifFalse: IrBlock): IrInstruction;
  return(value?: IrValue): IrInstruction;
  unreachable(): IrInstruction;
}
