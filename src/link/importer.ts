import { type Attribute, filterAttributes, NO_ATTRIBUTES } from '../ir/attributes.ts';
import { castPointerConstant } from '../ir/constants.ts';
import type { Diagnostic } from '../ir/diagnostics.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import { type Attachment, type MetadataNode, NO_ATTACHMENTS } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import { ANNOTATIONS, MODULE_FLAGS, moduleFlag, subjectOf } from '../ir/nvvm.ts';
import type { Type } from '../ir/types.ts';
import type { Value } from '../ir/values.ts';
import { nearNames } from '../support/near-names.ts';
import { adaptCalls, isAdaptable } from './calls.ts';
import { unifyDebugFormat } from './debug-format.ts';
import { checkSameSort, Vacancies } from './definitions.ts';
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
  private readonly vacancies: Vacancies;
  private readonly copiers = new Map<Module, SymbolCopier>();
  /** What stands in the destination for each global of a library. */
  private readonly standIns = new Map<Global, Global>();
  private readonly waiting: { original: Global; target: Global; provider: Provider }[] = [];
  private readonly resolved = new Set<Global>();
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
    this.vacancies = new Vacancies(destination);
  }

  get hasUserLibraries(): boolean {
    return this.handles.some(({ origin }: LibraryHandle) => origin === 'library');
  }

  /** Whether a call to this name would be resolved, here or by a library. */
  provides(name: string): boolean {
    return this.destination.global(name)?.isDeclaration === false || this.find(name, true) !== undefined;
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
    for (let i = 0; i < this.waiting.length; i++) {
      const { original, target, provider } = this.waiting[i];
      this.copy(original, target, provider);
    }
    this.waiting.length = 0;
    this.vacancies.finish();
    adaptCalls(this.destination, this.resolved, (callee: IrFunction, called: Type) =>
      this.likelyCallee(callee.name, called),
    );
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
      if (symbol !== undefined) return { ...symbol, origin: handle.origin };
    }
    return undefined;
  }

  /** Schedules the import of `name`, in place of the destination's declaration if it has one. */
  private resolve(name: string, declaration: Global | undefined): Global | undefined {
    const found = this.find(name, this.mayUseLibdevice);
    if (found === undefined) return undefined;
    const original = found.global;
    let target = this.standIns.get(original);
    if (target !== undefined) return target;
    if (declaration !== undefined) checkSameSort(declaration, original);
    target = declaration === undefined ? this.vacancies.add(original) : this.vacancies.takeOver(declaration, original);
    this.imported.push(target);
    this.resolved.add(target);
    return this.schedule(original, target, found);
  }

  private schedule(original: Global, target: Global, provider: Provider): Global {
    this.standIns.set(original, target);
    this.waiting.push({ original, target, provider });
    return target;
  }

  private standInFor(original: Global, provider: Provider): Global {
    const known = this.standIns.get(original);
    if (known !== undefined) return known;
    if (original.isLocal) return this.schedule(original, this.vacancies.add(original), provider);
    const mangled = this.destination.opaquePointers ? withOpaqueMangling(original.name) : original.name;
    const name = this.vacancies.nameFor(original, mangled);
    const holder = this.destination.global(name);
    const isHidden = holder !== undefined && this.hidden.has(holder);
    const own = holder?.isLocal && holder.origin === 'input' && !isHidden ? undefined : holder;
    if (own?.entity !== undefined && !isReplaceable(own) && (isHidden || !own.isLocal)) {
      checkSameSort(own, original);
      this.resolved.add(own);
      return own;
    }
    const declaration = own?.entity !== undefined && !own.isLocal ? own : undefined;
    const target = this.resolve(name, declaration) ?? (own?.isLocal ? undefined : own);
    if (target !== undefined) this.resolved.add(target);
    return target ?? this.schedule(original, this.vacancies.add(original, name), provider);
  }

  private copy(original: Global, target: Global, provider: Provider): void {
    const { module, origin } = provider;
    let copier = this.copiers.get(module);
    if (copier === undefined) {
      copier = new SymbolCopier(
        this.destination,
        (global: Global): Value => castPointerConstant(this.standInFor(global, provider), global.type),
      );
      this.copiers.set(module, copier);
    }
    const fn = original.asFunction;
    if (fn !== undefined && origin === 'libdevice') this.prepare(fn, module);
    copier.copy(original, target);
    target.origin = origin;
    if (!original.isDeclaration) target.makeInternal();
    const copy = target.asFunction;
    if (copy !== undefined)
      copy.attributes = filterAttributes(copy.attributes, ({ name }: Attribute) => name !== 'frame-pointer');
  }

  /** Cleans and specialises a function of libdevice, once for as long as the library is kept. */
  private prepare(fn: IrFunction, module: Module): void {
    let reported = prepared.get(fn);
    if (reported === undefined) {
      fn.symbol.origin = 'libdevice';
      forgetBuild(fn);
      reported = fn.isDeclaration || this.specialize === undefined ? [] : this.specialize(fn, module);
      prepared.set(fn, reported);
    }
    for (const entry of reported) this.report(entry);
  }

  /** Annotations and debug units belong to the functions that came along; the rest is the library's own. */
  private adoptMetadata(module: Module, copier: SymbolCopier): void {
    const adopt = (name: string, nodes: readonly MetadataNode[]): void => {
      const copies = nodes.map((node: MetadataNode) => copier.nodes.node(node));
      if (copies.length > 0) appendNamedMetadata(this.destination, name, copies);
    };
    const isImported = (annotation: MetadataNode): boolean => {
      const subject = subjectOf(annotation);
      return subject !== undefined && this.standIns.has(subject);
    };
    adopt(ANNOTATIONS, module.namedMetadata.get(ANNOTATIONS)?.filter(isImported) ?? []);
    const units = module.namedMetadata
      .get('llvm.dbg.cu')
      ?.filter((unit: MetadataNode) => copier.nodes.copies.has(unit));
    if (units === undefined || units.length === 0) return;
    adopt('llvm.dbg.cu', units);
    for (const key of ['Debug Info Version', 'Dwarf Version']) {
      const flag = moduleFlag(module, key);
      if (flag !== undefined && moduleFlag(this.destination, key) === undefined) adopt(MODULE_FLAGS, [flag]);
    }
  }

  private likelyCallee(name: string, called: Type): string | undefined {
    return this.namesNear(name).find((candidate: string) => {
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
  for (const block of fn.blocks) {
    for (const instruction of block.instructions) {
      if (instruction.attachments.length === 0) continue;
      const kept = instruction.attachments.filter(({ name }: Attachment) => name !== 'srcloc');
      instruction.attachments = kept.length === 0 ? NO_ATTACHMENTS : kept;
    }
  }
}
