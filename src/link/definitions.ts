/** What merging and importing share: the rules for two symbols of one name, and the changes to the destination. */
import { castPointerConstant } from '../ir/constants.ts';
import { diagnostic, LinkError, showName } from '../ir/diagnostics.ts';
import { replaceGlobals } from '../ir/global-uses.ts';
import { Global, type Variable } from '../ir/globals.ts';
import { mapInside } from '../ir/mapping.ts';
import type { Module } from '../ir/module.ts';
import { sameType } from '../ir/types.ts';
import type { Value } from '../ir/values.ts';

export function failWithBoth(message: string, here: Global, note: string, there: Global): never {
  throw new LinkError([diagnostic('error', message, here), diagnostic('note', note, there)]);
}

export function variableOf(global: Global | undefined): Variable | undefined {
  return global?.entity?.kind === 'variable' ? global.entity : undefined;
}

/** Two symbols of one name must both be functions or both variables, in memory that one pointer can reach. */
export function checkCompatible(a: Global, b: Global): void {
  const kindOf = ({ entity }: Global): string => (entity?.valueType.kind === 'function' ? 'function' : 'variable');
  if (kindOf(a) !== kindOf(b))
    failWithBoth(`${showName(a.name)} is a ${kindOf(a)} here`, a, `but a ${kindOf(b)} here`, b);
  const [here, there] = [a.type.addressSpace, b.type.addressSpace];
  if (here !== there && here !== 0 && there !== 0) {
    failWithBoth(`${showName(a.name)} is in address space ${here} here`, a, `but in address space ${there} here`, b);
  }
}

/** An undefined variable is constant only if every declaration says so, since the other module may write to it. */
export function mergeConstness(kept: Global, other: Global): void {
  const variable = variableOf(kept);
  if (variable && kept.isDeclaration && variableOf(other)?.isConstant === false) variable.isConstant = false;
}

/** Points `target`, the copy of an alias, at what `mapAliasee` gives for the globals that `source` names. */
export function remapAliasee(source: Global, target: Global, mapAliasee: (aliasee: Global) => Global): void {
  if (source.entity?.kind !== 'alias' || target.entity?.kind !== 'alias') return;
  target.entity.operand = mapInside(source.entity.operand, (value) =>
    value.kind === 'global' ? castPointerConstant(mapAliasee(value), value.type) : value,
  );
}

/** Gives the symbols of other modules their globals in the destination. The caller fills them in. */
export class SymbolTable {
  readonly module: Module;
  private readonly replacements = new Map<Global, Value>();

  constructor(module: Module) {
    this.module = module;
  }

  /**
   * `name`, unless it is an intrinsic's that the module declares as another LLVM release does. An intrinsic cannot be
   * called through a cast, but LLVM takes it under a longer name, and upgrades each form by its signature.
   */
  nameFor(source: Global, name: string = source.name): string {
    const ours = name.startsWith('llvm.') ? this.module.global(name)?.asFunction : undefined;
    const theirs = source.asFunction;
    return ours && theirs && !sameType(ours.valueType, theirs.valueType) ? this.module.freeName(name) : name;
  }

  /** A new global for `source`. If the name is taken, one of the two must be local, and that one is renamed. */
  add(source: Global, name: string = source.name): Global {
    if (source.isLocal) return this.addLocal(source);
    const existing = this.module.global(name);
    if (existing !== undefined) this.module.rename(existing, this.module.freeName(name));
    const target = new Global(name, source.type);
    this.module.add(target);
    return target;
  }

  /** A new local global for `source`, under a free name. */
  addLocal(source: Global): Global {
    const target = new Global(this.module.freeName(source.name), source.type);
    target.linkage = 'internal';
    this.module.add(target);
    return target;
  }

  /** The global for `source` where it overrides `existing`: `existing` itself, unless their types differ. */
  replace(existing: Global, source: Global): Global {
    if (sameType(existing.type, source.type)) return existing;
    this.module.rename(existing, '');
    const target = this.add(source);
    this.replacements.set(existing, castPointerConstant(target, existing.type));
    return target;
  }

  /** Redirects the uses of all replaced globals, in one walk of the module. */
  replaceAllUses(): void {
    replaceGlobals(this.module, this.replacements);
    this.replacements.clear();
  }
}
