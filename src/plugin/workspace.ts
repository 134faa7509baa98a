import { showName } from '../ir/diagnostics.ts';
import { removeLostEdges } from '../ir/editor.ts';
import { GlobalUses } from '../ir/global-uses.ts';
import type { Entity, IrFunction as Func, Global } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { dropAnnotationsOfRemoved, kernelsOf } from '../ir/nvvm.ts';
import { isLocal, type Local, type Value } from '../ir/values.ts';
import type { IrArgument, IrBlock, IrConstant, IrFunction, IrGlobal, IrInstruction, IrValue } from './api.ts';
import { constantView } from './constants.ts';
import { FunctionView, GlobalView } from './globals.ts';
import { ArgumentView, BlockView, InstructionView } from './locals.ts';
import { described, misuse } from './misuse.ts';
import { TypeTable } from './types.ts';

interface ViewsByKind {
  instruction: IrInstruction;
  argument: IrArgument;
  block: IrBlock;
  constant: IrConstant;
  metadata: IrConstant;
  global: IrFunction | IrGlobal;
}

type ViewOf<T extends Value> = ViewsByKind[T['kind']];

/** One run of one plugin: the objects that it has been given, and what each stands for. */
export class Workspace {
  readonly types: TypeTable;
  readonly kernels: ReadonlySet<Global>;
  /** The functions whose branches have changed. */
  readonly withNewEdges = new Set<Func>();
  private openModule: Module | undefined;
  private knownGlobalUses: GlobalUses | undefined = undefined;
  private readonly viewsByValue = new Map<Value, IrValue>();
  private readonly valuesByView = new Map<unknown, Value>();
  private readonly snapshots = new Map<object, Record<string, unknown>>();

  constructor(module: Module) {
    this.openModule = module;
    this.types = new TypeTable(module);
    this.kernels = kernelsOf(module);
  }

  get module(): Module {
    return this.checkOpen();
  }

  get globalUses(): GlobalUses {
    this.knownGlobalUses ??= new GlobalUses(this.module);
    return this.knownGlobalUses;
  }

  checkOpen(): Module {
    return this.openModule ?? misuse('this object belongs to a run of a plugin that has ended');
  }

  checkPresent(global: Global): Global {
    this.checkOpen();
    return global.isRemoved ? misuse(`${showName(global.name)} has been removed`) : global;
  }

  /** The function of a local that has not been removed. */
  ownerOf(local: Local): Func {
    const fn = local.function ?? misuse('this value is not in a function');
    this.checkPresent(fn.symbol);
    if (local.kind === 'instruction' && local.isRemoved) misuse(`this ${local.opcode.name} has been removed`);
    return fn;
  }

  /** `user` is absent for a use in a constant. */
  checkUsable(value: Value, user: Func | undefined): void {
    if (value.kind === 'global') this.checkPresent(value);
    const owner = isLocal(value) ? this.ownerOf(value) : undefined;
    if (owner === undefined || owner === user) return;
    misuse(`a value of ${showName(owner.name)} cannot be used in ${user ? showName(user.name) : 'a constant'}`);
  }

  /** A list of globals, blocks or instructions has changed. `entity` is a symbol that is new or has a new initializer. */
  noteChange(entity?: Entity): void {
    if (this.snapshots.size > 0) this.snapshots.clear();
    if (entity !== undefined) this.knownGlobalUses?.add(entity);
  }

  /** Tidies up what the plugin need not. The verifier reports an unfinished block. */
  finish(): void {
    for (const fn of this.withNewEdges) {
      if (!fn.isDeclaration && fn.blocks.every((block) => block.last?.opcode.isTerminator)) removeLostEdges(fn);
    }
    dropAnnotationsOfRemoved(this.module);
  }

  close(): void {
    this.knownGlobalUses?.close();
    this.openModule = undefined;
  }

  view<T extends Value>(value: T): ViewOf<T> {
    let view = this.viewsByValue.get(value);
    if (view === undefined) {
      view = Object.freeze(this.makeView(value));
      this.viewsByValue.set(value, view);
      this.valuesByView.set(view, value);
    }
    return view as ViewOf<T>;
  }

  views<T extends Value>(values: readonly T[]): readonly ViewOf<T>[] {
    return Object.freeze(values.map((value) => this.view(value)));
  }

  functionView(fn: Func): IrFunction {
    return this.view(fn.symbol) as IrFunction;
  }

  unwrap(view: unknown): Value {
    const value = this.valuesByView.get(view);
    if (value !== undefined) return value;
    const advice = typeof view === 'number' || typeof view === 'bigint' ? '; see module.constant' : '';
    return misuse(`a value of this run is needed, not ${described(view)}${advice}`);
  }

  /** A list of `owner`'s, made again only after a change, so that indexing it in a loop is cheap. */
  snapshot<T>(owner: object, list: string, make: () => T): T {
    this.checkOpen();
    const lists = this.snapshots.get(owner) ?? {};
    this.snapshots.set(owner, lists);
    lists[list] ??= make();
    return lists[list] as T;
  }

  private makeView(value: Value): IrValue {
    switch (value.kind) {
      case 'instruction':
        return new InstructionView(this, value);
      case 'argument':
        return new ArgumentView(this, value);
      case 'block':
        return new BlockView(this, value);
      case 'global': {
        const entity = value.entity ?? misuse('this global is neither declared nor defined');
        return entity.kind === 'function' ? new FunctionView(this, entity) : new GlobalView(this, value, entity);
      }
      default:
        return constantView(value, this);
    }
  }
}
