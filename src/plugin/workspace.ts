import type { IrFunction as Func, Global } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { kernelsOf } from '../ir/nvvm.ts';
import type { Value } from '../ir/values.ts';
import type { IrArgument, IrBlock, IrConstant, IrFunction, IrGlobal, IrInstruction, IrValue } from './api.ts';
import { constantView } from './constants.ts';
import { Editor } from './editor.ts';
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
  private openEditor: Editor | undefined;
  private readonly viewsByValue = new Map<Value, IrValue>();
  private readonly valuesByView = new Map<unknown, Value>();
  private snapshots = new Map<object, Record<string, unknown>>();
  private snapshotRevision = 0;

  constructor(module: Module) {
    this.openEditor = new Editor(module);
    this.types = new TypeTable(module);
    this.kernels = kernelsOf(module);
  }

  get editor(): Editor {
    return this.openEditor ?? misuse('this object belongs to a run of a plugin that has ended');
  }

  close(): void {
    this.openEditor = undefined;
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
    return Object.freeze(values.map((value: T) => this.view(value)));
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
    if (this.snapshotRevision !== this.editor.revision) this.snapshots = new Map();
    this.snapshotRevision = this.editor.revision;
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
