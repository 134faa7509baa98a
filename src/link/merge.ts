/** Merges whole modules by LLVM's rules. Both must have one pointer style and no clashing struct names. */

import { castPointerConstant } from '../ir/constants.ts';
import { type Diagnostic, diagnostic, showName } from '../ir/diagnostics.ts';
import type { Global } from '../ir/globals.ts';
import { compiledLayoutsOf, type DataLayout, statedLayoutOf } from '../ir/layout.ts';
import type { Module } from '../ir/module.ts';
import { MODULE_FLAGS } from '../ir/nvvm.ts';
import { addReferences, liveGlobals } from '../ir/reachability.ts';
import type { Place } from '../ir/source.ts';
import { pointerType } from '../ir/types.ts';
import { append, checkAppendable, linkedElements } from './appending.ts';
import { resolveComdats, sizeOf } from './comdats.ts';
import { checkCompatible, failWithBoth, mergeConstness, remapAliasee, SymbolTable } from './definitions.ts';
import { appendNamedMetadata, mergeModuleFlags } from './named-metadata.ts';
import { adoptStructs } from './struct-names.ts';
import { SymbolCopier } from './symbol-copier.ts';

export interface MergeOutcome {
  readonly warnings: Diagnostic[];
  /** The names that both modules have, whose calls may need adapting. */
  readonly sharedNames: string[];
}

/** Adds all of `incoming` to `destination`. `incoming` is changed too, and is of no use afterwards. */
export function mergeModule(destination: Module, incoming: Module, place: Place): MergeOutcome {
  const symbols = new SymbolTable(destination);
  // Which of two variables is the larger is a matter of how llc lays them out.
  const [layout] = compiledLayoutsOf(destination);
  /** What each incoming global's name resolves to. */
  const valueMap = new Map<Global, Global>();
  /** The incoming globals that are copied, and where to. */
  const copies = new Map<Global, Global>();
  const outcome: MergeOutcome = { warnings: [], sharedNames: [] };

  if (
    destination.dataLayout &&
    incoming.dataLayout &&
    differInPointerSize(statedLayoutOf(destination), statedLayoutOf(incoming))
  ) {
    const message = "this module's data layout gives pointers another size than an earlier input's, which is kept";
    outcome.warnings.push(diagnostic('warning', message, place));
  }
  adoptStructs(destination, incoming);
  resolveComdats(destination, incoming, layout, place);

  // 1. Resolve every name.
  const preferred = aliaseesToPrefer(destination, incoming);
  for (const source of incoming.globals) {
    const name = symbols.nameFor(source);
    const existing = destination.global(name);
    if (existing === undefined || existing.isLocal || source.isLocal || existing.entity === undefined) {
      copies.set(source, symbols.add(source, name));
    } else if ([source, existing].some(isAppending) && !source.isDeclaration) {
      if (existing.isDeclaration) checkCompatible(source, existing);
      else checkAppendable(source, existing);
    } else {
      checkCompatible(source, existing);
      outcome.sharedNames.push(source.name);
      if (preferred.has(source) || overrides(source, existing, layout)) {
        mergeQualifiers(source, existing);
        copies.set(source, symbols.replace(existing, source));
      } else mergeQualifiers(existing, source);
    }
    valueMap.set(source, copies.get(source) ?? existing ?? source);
  }

  // 2. Copy the symbols that won. An alias keeps its own module's aliasee: one that lost is copied too, as a local.
  const copier = new SymbolCopier(destination, (global) =>
    castPointerConstant(valueMap.get(global) ?? global, global.type),
  );
  const hasWon = (source: Global): boolean => copies.get(source) === valueMap.get(source);
  const mapAliasee = (aliasee: Global): Global => {
    if (!copies.has(aliasee) && !aliasee.isDeclaration) copies.set(aliasee, symbols.addLocal(aliasee));
    return copies.get(aliasee) ?? valueMap.get(aliasee) ?? aliasee;
  };
  for (const [source, target] of copies) {
    if (isAppending(source)) continue;
    copier.copy(source, target);
    remapAliasee(source, target, mapAliasee);
    if (!hasWon(source)) target.makeInternal();
  }

  // 3. Join the lists.
  for (const list of incoming.globals.filter(isAppending)) {
    append(symbols, list, linkedElements(list, hasWon).map(copier.value));
  }
  for (const [name, nodes] of incoming.namedMetadata) {
    const copied = nodes.map((node) => copier.nodes.node(node));
    if (name === MODULE_FLAGS) outcome.warnings.push(...mergeModuleFlags(destination, copied, place));
    else appendNamedMetadata(destination, name, copied);
  }
  destination.assembly = destination.assembly.concat(incoming.assembly);
  destination.triple ??= incoming.triple;
  destination.dataLayout ??= incoming.dataLayout;
  symbols.replaceAllUses();
  return outcome;
}

/** An aliasee wins over an unused `linkonce` definition, which LLVM would not have kept, and so is not split in two. */
function aliaseesToPrefer(destination: Module, incoming: Module): Set<Global> {
  const aliasees = new Set<Global>();
  for (const global of incoming.globals) if (global.entity?.kind === 'alias') addReferences(global, aliasees);
  if (aliasees.size === 0) return aliasees;
  const live = liveGlobals(destination, []);
  const isUnused = (rival: Global | undefined): boolean =>
    rival?.linkage.startsWith('linkonce') === true && !live.has(rival);
  return new Set(
    [...aliasees].filter(({ isDeclaration, name }) => !isDeclaration && isUnused(destination.global(name))),
  );
}

function isAppending(global: Global): boolean {
  return global.linkage === 'appending';
}

/** Generic, global, shared, constant and local memory. Layouts differ in other ways from one LLVM release to the next. */
function differInPointerSize(a: DataLayout, b: DataLayout): boolean {
  const pointers = [0, 1, 3, 4, 5].map((space) => pointerType(undefined, space));
  return pointers.some((pointer) => a.extentOf(pointer)?.size !== b.extentOf(pointer)?.size);
}

/** The stronger of two symbols of one name wins, and the first among equals. */
function strengthOf(global: Global): number {
  if (global.isDeclaration) return global.linkage === 'extern_weak' || global.asFunction?.implicit ? 0 : 1;
  if (global.linkage === 'available_externally') return 2;
  if (global.linkage.startsWith('linkonce')) return 3;
  if (global.linkage.startsWith('weak')) return 4;
  return global.linkage === 'common' ? 5 : 6;
}

function overrides(source: Global, existing: Global, layout: DataLayout): boolean {
  const lead = strengthOf(source) - strengthOf(existing);
  if (lead !== 0 || source.isDeclaration) return lead > 0;
  if (source.linkage === 'external') {
    failWithBoth(`${showName(source.name)} is defined twice`, source, 'the first definition is here', existing);
  }
  return source.linkage === 'common' && sizeOf(source, layout) > sizeOf(existing, layout);
}

/** The winner keeps the promises that either made to its users. */
function mergeQualifiers(winner: Global, loser: Global): void {
  const visibilities = [winner.visibility, loser.visibility];
  winner.visibility = ['hidden', 'protected'].find((kind) => visibilities.includes(kind)) ?? winner.visibility;
  if (winner.unnamedAddress !== loser.unnamedAddress) {
    winner.unnamedAddress = winner.unnamedAddress === '' || loser.unnamedAddress === '' ? '' : 'local_unnamed_addr';
  }
  mergeConstness(winner, loser);
  if (winner.linkage === 'common' && loser.linkage === 'common' && alignmentOf(loser) > alignmentOf(winner)) {
    winner.properties = [...winner.properties.filter((text) => !isAlignment(text)), `align ${alignmentOf(loser)}`];
  }
}

function isAlignment(property: string): boolean {
  return property.startsWith('align ');
}

/** 0 if none is stated. */
function alignmentOf({ properties }: Global): number {
  return Number(properties.find(isAlignment)?.slice('align '.length) ?? 0);
}
