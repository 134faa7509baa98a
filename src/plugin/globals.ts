/** The module, functions and globals that a plugin sees. */
import { showName } from '../ir/diagnostics.ts';
import { type Alias, type IrFunction as Func, Global, Variable } from '../ir/globals.ts';
import { readable, toByteString } from '../ir/names.ts';
import { sameType } from '../ir/types.ts';
import type {
  IrArgument,
  IrBlock,
  IrConstant,
  IrConstantValue,
  IrFunction,
  IrGlobal,
  IrInstruction,
  IrModule,
  IrSymbol,
  IrType,
  IrValue,
} from './api.ts';
import { attributeRecord, withFunctionAttribute, withoutFunctionAttribute } from './attributes.ts';
import { makeConstant } from './constants.ts';
import { removeGlobal } from './edits.ts';
import { UsableView, visibleInstructions } from './locals.ts';
import { checkIndex, checkText, misuse, newName } from './misuse.ts';
import type { Workspace } from './workspace.ts';

function freeName(workspace: Workspace, given: string): string {
  const name = newName(given);
  return workspace.module.global(name) === undefined ? name : misuse(`the name ${showName(name)} is taken`);
}

abstract class SymbolView extends UsableView implements IrSymbol {
  readonly #workspace: Workspace;
  readonly #global: Global;

  constructor(workspace: Workspace, global: Global) {
    super(workspace, global);
    this.#workspace = workspace;
    this.#global = global;
  }

  get linkage(): string {
    return this.#global.linkage;
  }

  get isDeclaration(): boolean {
    return this.#global.isDeclaration;
  }

  get origin(): IrSymbol['origin'] {
    return this.#global.origin;
  }

  rename(name: string): void {
    const workspace = this.#workspace;
    if (name !== this.name) workspace.module.rename(workspace.checkPresent(this.#global), freeName(workspace, name));
  }

  makeInternal(): void {
    if (this.isDeclaration) misuse(`'${this.name}' is only declared, so it cannot be internal`);
    this.#global.makeInternal();
  }

  remove(): void {
    removeGlobal(this.#workspace, this.#global);
  }
}

export class GlobalView extends SymbolView implements IrGlobal {
  readonly kind: IrGlobal['kind'];
  readonly valueType: IrType;
  readonly isConstant: boolean;
  readonly #workspace: Workspace;
  readonly #entity: Variable | Alias;

  constructor(workspace: Workspace, global: Global, entity: Variable | Alias) {
    super(workspace, global);
    this.#workspace = workspace;
    this.#entity = entity;
    this.kind = entity.kind;
    this.valueType = workspace.types.view(entity.valueType);
    this.isConstant = entity.kind === 'variable' && entity.isConstant;
  }

  get initializer(): IrValue | undefined {
    return this.#entity.operand && this.#workspace.view(this.#entity.operand);
  }
}

export class FunctionView extends SymbolView implements IrFunction {
  readonly kind = 'function';
  readonly #workspace: Workspace;
  readonly #fn: Func;

  constructor(workspace: Workspace, fn: Func) {
    super(workspace, fn.symbol);
    this.#workspace = workspace;
    this.#fn = fn;
  }

  /** The function, unless it has been removed. */
  get #present(): Func {
    this.#workspace.checkPresent(this.#fn.symbol);
    return this.#fn;
  }

  get signature(): IrType {
    return this.#workspace.types.view(this.#fn.valueType);
  }

  get parameters(): readonly IrArgument[] {
    return this.#workspace.views(this.#present.parameters);
  }

  get isKernel(): boolean {
    return this.#workspace.kernels.has(this.#fn.symbol);
  }

  get blocks(): readonly IrBlock[] {
    return this.#workspace.snapshot(this, 'blocks', () => this.#workspace.views(this.#present.blocks));
  }

  get instructions(): readonly IrInstruction[] {
    return this.#workspace.snapshot(this, 'instructions', () =>
      this.#workspace.views(this.#present.blocks.flatMap(visibleInstructions)),
    );
  }

  get attributes(): Readonly<Record<string, string>> {
    return attributeRecord(this.#fn.attributes);
  }

  setAttribute(name: string, value?: string): void {
    this.#present.attributes = withFunctionAttribute(this.#fn.attributes, name, value);
  }

  removeAttribute(name: string): void {
    this.#present.attributes = withoutFunctionAttribute(this.#fn.attributes, name);
  }

  addBlock(): IrBlock {
    const { symbol } = this.#fn;
    if (symbol.name.startsWith('llvm.')) misuse(`the intrinsic ${showName(symbol.name)} cannot have a body`);
    if (this.isDeclaration) {
      // What a declaration may have and a definition may not.
      symbol.attachments = [];
      if (symbol.linkage === 'extern_weak') symbol.linkage = 'weak';
    }
    this.#workspace.noteChange();
    return this.#workspace.view(this.#present.addBlock());
  }
}

export class ModuleView implements IrModule {
  readonly triple: string | undefined;
  readonly #workspace: Workspace;

  constructor(workspace: Workspace) {
    const { triple } = workspace.module;
    this.#workspace = workspace;
    this.triple = triple && readable(triple);
  }

  #symbols<T extends IrFunction | IrGlobal>(list: string, accept: (symbol: IrValue) => symbol is T): readonly T[] {
    const workspace = this.#workspace;
    return workspace.snapshot(this, list, () =>
      Object.freeze(workspace.views(workspace.module.globals).filter(accept)),
    );
  }

  #named(name: string): IrValue | undefined {
    const global = this.#workspace.module.global(toByteString(checkText(name, 'a name')));
    return global && this.#workspace.view(global);
  }

  get functions(): readonly IrFunction[] {
    return this.#symbols('functions', (symbol) => symbol instanceof FunctionView);
  }

  get kernels(): readonly IrFunction[] {
    return Object.freeze(this.functions.filter(({ isKernel }) => isKernel));
  }

  get globals(): readonly IrGlobal[] {
    return this.#symbols('globals', (symbol) => symbol instanceof GlobalView);
  }

  getFunction(name: string): IrFunction | undefined {
    const symbol = this.#named(name);
    return symbol instanceof FunctionView ? symbol : undefined;
  }

  getGlobal(name: string): IrGlobal | undefined {
    const symbol = this.#named(name);
    return symbol instanceof GlobalView ? symbol : undefined;
  }

  declareFunction(name: string, signature: IrType | string): IrFunction {
    const { module, types } = this.#workspace;
    const type = types.typeOf(signature);
    if (type.kind !== 'function') misuse(`a signature is such as 'float (float, i32)', not ${showName(type.text)}`);
    const isNew = this.#named(name) === undefined;
    const global = module.declare(newName(name), type);
    const fn = global.asFunction;
    if (fn === undefined || !sameType(fn.valueType, type)) {
      const found = showName(global.entity?.valueType.text ?? '');
      misuse(`${showName(global.name)} already has type ${found}, not ${showName(type.text)}`);
    }
    if (isNew) this.#workspace.noteChange(fn);
    return this.#workspace.functionView(fn);
  }

  addVariable(name: string, initializer: IrValue, options: Parameters<IrModule['addVariable']>[2] = {}): IrGlobal {
    const workspace = this.#workspace;
    const { module, types } = workspace;
    const value = workspace.unwrap(initializer);
    workspace.checkUsable(value, undefined);
    const variable = new Variable(types.sizedTypeOf(initializer.type), value);
    variable.isConstant = options.isConstant === true;
    const addressSpace = checkIndex(options.addressSpace ?? 0, 2 ** 24, 'an address space');
    const global = new Global(freeName(workspace, name), module.pointerTo(value.type, addressSpace));
    global.entity = variable;
    module.add(global);
    workspace.noteChange(variable);
    return workspace.view(global) as IrGlobal;
  }

  type(text: string): IrType {
    return this.#workspace.types.view(this.#workspace.types.typeOf(text));
  }

  constant(type: IrType | string, value: IrConstantValue): IrConstant {
    return this.#workspace.view(makeConstant(this.#workspace.types.sizedTypeOf(type), value, this.#workspace));
  }
}
