import { type Attribute, filterAttributes, hasAttribute, NO_ATTRIBUTES } from '../ir/attributes.ts';
import { instructionsOf } from '../ir/cfg.ts';
import { castPointerConstant } from '../ir/constants.ts';
import type { Diagnostic } from '../ir/diagnostics.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import { type MetadataNode, NO_ATTACHMENTS } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import { ANNOTATIONS, MODULE_FLAGS, moduleFlag, subjectOf } from '../ir/nvvm.ts';
import type { Type } from '../ir/types.ts';
import { dropUseLists } from '../ir/uses.ts';
import { nearNames } from '../support/near-names.ts';
import { append, linkedElements, STRUCTOR_LISTS } from './appending.ts';
import { adaptCalls, isAdaptable } from './calls.ts';
import { unifyDebugFormat } from './debug-format.ts';
import { checkCompatible, mergeConstness, remapAliasee, SymbolTable } from './definitions.ts';
import type { LibraryHandle, LibrarySymbol } from './library.ts';
import { appendNamedMetadata } from './named-metadata.ts';
import { SymbolCopier } from './symbol-copier.ts';

/** Runs passes on a function of libdevice, in place, and gives what they reported. */
export type Specializer = (fn: IrFunction, module: Module) => readonly Diagnostic[];

interface Provider {
  readonly origin: LibraryHandle['origin'];
  readonly module: Module;
}

const REFLECT_PREFIX = '__nvvm_';
const IMPORTED_LISTS = ['llvm.used', 'llvm.compiler.used', ...STRUCTOR_LISTS];

/** The functions of libdevice that have been prepared, with what that reported, to be said again in later links. */
const prepared = new WeakMap<IrFunction, readonly Diagnostic[]>();

/** Brings definitions from libraries into a module, with all that they use and no more. */
export class Importer {
  /** What has been imported from a library's exports, in order. */
  readonly imported: Global[] = [];
  /** The input's definitions that `--internalize` has made internal. A library still sees them. */
  readonly hidden = new Set<Global>();
  private readonly destination: Module;
  private readonly handles: readonly LibraryHandle[];
  private readonly specialize: Specializer | undefined;
  private readonly report: (diagnostic: Diagnostic) => void;
  private readonly symbols: SymbolTable;
  private readonly copiers = new Map<Module, SymbolCopier>();
  /** The destination's copy of each imported global. */
  private readonly valueMap = new Map<Global, Global>();
  private readonly overriddenAliasees = new Map<Global, Global>();
  /** The variables that libraries declare, and what each resolved to. */
  private readonly variableDeclarations = new Map<Global, Global>();
  private readonly worklist: { source: Global; target: Global; provider: Provider }[] = [];
  /** The globals whose calls may need adapting. */
  private readonly resolved = new Set<Global>();
  private readonly noBuiltins = new Set<string>();
  private mayUseLibdevice = false;

  constructor(
    destination: Module,
    handles: readonly LibraryHandle[],
    specialize: Specializer | undefined,
    report: (diagnostic: Diagnostic) => void,
  ) {
    this.destination = destination;
    this.handles = handles;
    this.specialize = specialize;
    this.report = report;
    this.symbols = new SymbolTable(destination);
  }

  get hasUserLibraries(): boolean {
    return this.handles.some(({ origin }) => origin === 'library');
  }

  /** Whether a call to this name would be resolved, here or by a library. */
  provides(name: string): boolean {
    return this.destination.global(name)?.isDeclaration === false || this.find(name, true) !== undefined;
  }

  isInUserLibrary(name: string): boolean {
    return this.find(name, false) !== undefined;
  }

  /** Whether the declaration that an import replaced said `nobuiltin`. */
  isNoBuiltin(name: string): boolean {
    return this.noBuiltins.has(name);
  }

  /** The libraries' functions whose names are close to this one, nearest first. */
  namesNear(name: string): string[] {
    const names = this.handles
      .filter((handle) => handle.mayDefine(name))
      .flatMap((handle) => handle.open(this.destination)?.names() ?? []);
    const known = new Set(names);
    // CUDA's `fdividef` has only a fast form in libdevice, and most functions have none.
    const twin = name.includes('_fast_') ? name.replace('_fast_', '_') : name.replace('__nv_', '__nv_fast_');
    const near = nearNames(name, known, 2);
    return near.length === 0 && twin !== name && known.has(twin) ? [twin] : near;
  }

  /** Resolves those of `globals` that are declarations. */
  link(globals: Iterable<Global>, mayUseLibdevice: boolean): void {
    this.mayUseLibdevice = mayUseLibdevice;
    for (const global of globals) if (isReplaceable(global)) this.resolve(global.name, global);
    // Each copy adds what it uses to the end of the worklist.
    for (const { source, target, provider } of this.worklist) this.copy(source, target, provider);
    for (const [source, target] of this.variableDeclarations) mergeConstness(target, source);
    this.worklist.length = 0;
    this.symbols.replaceAllUses();
    adaptCalls(this.destination, this.resolved, (callee, called) => this.likelyCallee(callee.name, called));
    this.resolved.clear();
    if (!this.hasUserLibraries) return;
    for (const [module, copier] of this.copiers) this.adoptMetadata(module, copier);
    unifyDebugFormat(this.destination);
  }

  private find(name: string, mayUseLibdevice: boolean): (LibrarySymbol & Provider) | undefined {
    if (name.startsWith('llvm.') || name.startsWith(REFLECT_PREFIX)) return undefined;
    for (const handle of this.handles) {
      if ((handle.origin === 'libdevice' && !mayUseLibdevice) || !handle.mayDefine(name)) continue;
      const symbol = handle.open(this.destination)?.find(name);
      if (symbol !== undefined) return { global: symbol.global, module: symbol.module, origin: handle.origin };
    }
    return undefined;
  }

  /** Schedules the import of `name`, in place of the destination's declaration if it has one. */
  private resolve(name: string, declaration: Global | undefined): Global | undefined {
    const found = this.find(name, this.mayUseLibdevice);
    if (found === undefined) return undefined;
    const source = found.global;
    let target = this.valueMap.get(source);
    // A pass may have removed or renamed the first copy, and then called the function anew.
    if (target?.isRemoved === false && (declaration === undefined || declaration === target)) return target;
    if (declaration !== undefined) checkCompatible(declaration, source);
    if (hasAttribute(declaration?.asFunction?.attributes ?? NO_ATTRIBUTES, 'nobuiltin')) this.noBuiltins.add(name);
    target = declaration === undefined ? this.symbols.add(source) : this.symbols.replace(declaration, source);
    this.imported.push(target);
    this.resolved.add(target);
    return this.schedule(source, target, found);
  }

  private schedule(source: Global, target: Global, provider: Provider): Global {
    this.valueMap.set(source, target);
    this.worklist.push({ source, target, provider });
    return target;
  }

  /**
   * What a global that library code names is in the destination. The first rule that applies decides:
   * 1. What has been imported is not imported again.
   * 2. A local of the library is imported as a local.
   * 3. The input's definition wins, unless the input itself made it local.
   * 4. The first library that defines the name supplies it, which need not be the one that asks.
   * 5. The name stays undefined, with one declaration for all.
   */
  private mapGlobal(source: Global, provider: Provider): Global {
    const imported = this.valueMap.get(source);
    if (imported?.isRemoved === false) return imported;
    if (source.isLocal) return this.schedule(source, this.symbols.add(source), provider);
    const mangled = this.destination.opaquePointers ? withOpaqueMangling(source.name) : source.name;
    const name = this.symbols.nameFor(source, mangled);
    const existing = this.visibleGlobal(name);
    if (existing !== undefined && !isReplaceable(existing)) {
      checkCompatible(existing, source);
      this.resolved.add(existing);
      return existing;
    }
    // A global without an entity is still on the worklist, and is no declaration to replace.
    const target = this.resolve(name, existing?.entity === undefined ? undefined : existing) ?? existing;
    if (target === undefined) return this.schedule(source, this.symbols.add(source, name), provider);
    this.resolved.add(target);
    if (source.isDeclaration && source.entity?.kind === 'variable') this.variableDeclarations.set(source, target);
    return target;
  }

  private visibleGlobal(name: string): Global | undefined {
    const global = this.destination.global(name);
    return global?.isLocal && !this.hidden.has(global) ? undefined : global;
  }

  /** Whether the name of a library's definition resolves to that definition. Asking imports whichever wins. */
  private prevails(source: Global, provider: Provider): boolean {
    return this.mapGlobal(source, provider) === this.valueMap.get(source);
  }

  /** An alias keeps its own library's aliasee, which is imported as a local if another definition takes its name. */
  private mapAliasee(aliasee: Global, provider: Provider): Global {
    if (aliasee.isDeclaration || this.prevails(aliasee, provider)) return this.mapGlobal(aliasee, provider);
    let target = this.overriddenAliasees.get(aliasee);
    if (target === undefined) {
      target = this.symbols.addLocal(aliasee);
      this.overriddenAliasees.set(aliasee, target);
      this.worklist.push({ source: aliasee, target, provider });
    }
    return target;
  }

  /** A library's first import brings what its code may rely on without naming it: assembly, and `IMPORTED_LISTS`. */
  private copierFor(provider: Provider): SymbolCopier {
    const { module, origin } = provider;
    let copier = this.copiers.get(module);
    if (copier !== undefined) return copier;
    copier = new SymbolCopier(this.destination, (global) =>
      castPointerConstant(this.mapGlobal(global, provider), global.type),
    );
    this.copiers.set(module, copier);
    this.destination.assembly = this.destination.assembly.concat(module.assembly);
    for (const name of origin === 'library' ? IMPORTED_LISTS : []) {
      const list = module.global(name);
      if (list?.linkage !== 'appending') continue;
      const elements = linkedElements(list, (key) => this.prevails(key, provider));
      if (elements.length > 0) append(this.symbols, list, elements.map(copier.value));
    }
    return copier;
  }

  private copy(source: Global, target: Global, provider: Provider): void {
    const { module, origin } = provider;
    const copier = this.copierFor(provider);
    const fn = source.asFunction;
    if (fn !== undefined && origin === 'libdevice') this.prepare(fn, module);
    copier.copy(source, target);
    remapAliasee(source, target, (aliasee) => this.mapAliasee(aliasee, provider));
    target.origin = origin;
    if (!source.isDeclaration) target.makeInternal();
    const copy = target.asFunction;
    if (copy !== undefined) copy.attributes = filterAttributes(copy.attributes, ({ name }) => name !== 'frame-pointer');
  }

  /** Cleans and specialises a function of libdevice, once for as long as the library is kept. */
  private prepare(fn: IrFunction, module: Module): void {
    let reported = prepared.get(fn);
    if (reported === undefined) {
      fn.symbol.origin = 'libdevice';
      forgetBuild(fn);
      reported = fn.isDeclaration || this.specialize === undefined ? [] : this.specialize(fn, module);
      dropUseLists(fn);
      prepared.set(fn, reported);
    }
    for (const entry of reported) this.report(entry);
  }

  /** Annotations and debug units belong to the functions that came along; the rest is the library's own. */
  private adoptMetadata(module: Module, copier: SymbolCopier): void {
    const adopt = (name: string, nodes: readonly MetadataNode[]): void => {
      const copies = nodes.map((node) => copier.nodes.node(node));
      if (copies.length > 0) appendNamedMetadata(this.destination, name, copies);
    };
    const isImported = (annotation: MetadataNode): boolean => {
      const subject = subjectOf(annotation);
      return subject !== undefined && this.valueMap.has(subject);
    };
    adopt(ANNOTATIONS, module.namedMetadata.get(ANNOTATIONS)?.filter(isImported) ?? []);
    const units = module.namedMetadata.get('llvm.dbg.cu')?.filter((unit) => copier.nodes.copies.has(unit));
    if (units === undefined || units.length === 0) return;
    adopt('llvm.dbg.cu', units);
    for (const key of ['Debug Info Version', 'Dwarf Version']) {
      const flag = moduleFlag(module, key);
      if (flag !== undefined && moduleFlag(this.destination, key) === undefined) adopt(MODULE_FLAGS, [flag]);
    }
  }

  private likelyCallee(name: string, called: Type): string | undefined {
    return this.namesNear(name).find((candidate) => {
      const signature = this.find(candidate, true)?.global.entity?.valueType;
      return signature !== undefined && isAdaptable(called, signature);
    });
  }
}

function isReplaceable(global: Global): boolean {
  return global.isDeclaration || global.linkage === 'available_externally';
}

/** `llvm.memcpy.p0i8.p0i8.i64` becomes `llvm.memcpy.p0.p0.i64`. LLVM itself renames what this leaves. */
function withOpaqueMangling(name: string): string {
  return name.startsWith('llvm.') ? name.replace(/\.p(\d+)[if]\d+(?=\.|$)/g, '.p$1') : name;
}

/** Drops what only records how the library was compiled. LLVM supplies an intrinsic's attributes itself. */
function forgetBuild(fn: IrFunction): void {
  const isKeyword = ({ text }: Attribute): boolean => !text.startsWith('"');
  fn.attributes = fn.isDeclaration ? NO_ATTRIBUTES : filterAttributes(fn.attributes, isKeyword);
  for (const instruction of instructionsOf(
    fn,
    ({ call, attachments }) => attachments.length > 0 || call?.tail === 'tail',
  )) {
    const kept = instruction.attachments.filter(({ name }) => name !== 'srcloc');
    instruction.attachments = kept.length === 0 ? NO_ATTACHMENTS : kept;
    if (instruction.call?.tail === 'tail') instruction.call = { ...instruction.call, tail: '' };
  }
}
