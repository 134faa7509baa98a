import { castPointerConstant } from '../ir/constants.ts';
import { diagnostic, LinkError, showName } from '../ir/diagnostics.ts';
import { Global } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { replaceGlobals } from '../ir/rewrite.ts';
import { sameType } from '../ir/types.ts';
import type { Value } from '../ir/values.ts';

export function failWithBoth(message: string, here: Global, note: string, there: Global): never {
  throw new LinkError([diagnostic('error', message, here), diagnostic('note', note, there)]);
}

/** Two symbols of one name must be the same sort of thing, in memory that one pointer can reach. */
export function checkSameSort(a: Global, b: Global): void {
  const sortOf = ({ entity }: Global): string => (entity?.valueType.kind === 'function' ? 'function' : 'variable');
  const name = showName(a.name);
  if (sortOf(a) !== sortOf(b)) failWithBoth(`${name} is a ${sortOf(a)} here`, a, `but a ${sortOf(b)} here`, b);
  const [here, there] = [a.type.addressSpace, b.type.addressSpace];
  if (here !== there && here !== 0 && there !== 0) {
    failWithBoth(`${name} is in address space ${here} here`, a, `but in address space ${there} here`, b);
  }
}

/** Makes room in a module for definitions that come from another. */
export class Vacancies {
  private readonly module: Module;
  private readonly replaced = new Map<Global, Value>();

  constructor(module: Module) {
    this.module = module;
  }

  /**
   * `name`, unless it is an intrinsic's that the module declares as another LLVM release does. An intrinsic cannot be
   * called through a cast, but LLVM takes it under a longer name, and upgrades each form by its signature.
   */
  nameFor(original: Global, name: string = original.name): string {
    const ours = name.startsWith('llvm.') ? this.module.global(name)?.asFunction : undefined;
    const theirs = original.asFunction;
    return ours && theirs && !sameType(ours.valueType, theirs.valueType) ? this.module.freeName(name) : name;
  }

  /** A new global for `original`. Locals give way: a local `original` takes a free name, else a local holder does. */
  add(original: Global, name: string = original.name): Global {
    const holder = this.module.global(name);
    if (holder !== undefined && !original.isLocal) this.module.rename(holder, this.module.freeName(name));
    const target = new Global(this.module.freeName(name), original.type);
    if (original.isLocal) target.linkage = original.linkage;
    this.module.add(target);
    return target;
  }

  /** The global that takes over from `existing` to hold `original`: itself, unless their types differ. */
  takeOver(existing: Global, original: Global): Global {
    if (sameType(existing.type, original.type)) return existing;
    this.module.rename(existing, '');
    const target = this.add(original);
    this.replaced.set(existing, castPointerConstant(target, existing.type));
    return target;
  }

  /** Redirects the uses of all that was taken over. */
  finish(): void {
    replaceGlobals(this.module, this.replaced);
    this.replaced.clear();
  }
}
