/** Merges whole modules by LLVM's rules. Both must have one pointer style and no clashing struct names. */

import { aggregateConstant, castPointerConstant, literal, sameValue } from '../ir/constants.ts';
import { type Diagnostic, diagnostic, showName } from '../ir/diagnostics.ts';
import { type Comdat, Global, Variable } from '../ir/globals.ts';
import { DataLayout } from '../ir/layout.ts';
import type { MetadataNode } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import { MODULE_FLAGS } from '../ir/nvvm.ts';
import type { Place } from '../ir/source.ts';
import { arrayType, elementOf, pointerType, sameType, type Type } from '../ir/types.ts';
import type { Value } from '../ir/values.ts';
import { checkSameSort, failWithBoth, Vacancies } from './definitions.ts';
import { appendNamedMetadata, mergeModuleFlag } from './named-metadata.ts';
import { adoptStructs } from './struct-names.ts';
import { SymbolCopier } from './symbol-copier.ts';

export interface MergeOutcome {
  readonly warnings: Diagnostic[];
  /** The names that both modules have, whose calls may need adapting. */
  readonly sharedNames: string[];
}

export function mergeModule(destination: Module, incoming: Module, place: Place): MergeOutcome {
  const vacancies = new Vacancies(destination);
  const layout = new DataLayout(destination);
  const standIns = new Map<Global, Value>();
  const copier = new SymbolCopier(destination, (global: Global) => standIns.get(global) ?? global);
  const comdatWins = chooseComdats(destination, incoming, layout);
  const copies: [Global, Global][] = [];
  const appended: [Global, Global][] = [];
  const outcome: MergeOutcome = { warnings: [], sharedNames: [] };

  if (destination.dataLayout && incoming.dataLayout && differInPointerSize(layout, new DataLayout(incoming))) {
    const message = "this module's data layout gives pointers another size than an earlier input's, which is kept";
    outcome.warnings.push(diagnostic('warning', message, place));
  }
  adoptStructs(destination, incoming);
  for (const original of incoming.globals) {
    const name = vacancies.nameFor(original);
    const holder = destination.global(name);
    let target: Global;
    if (holder === undefined || holder.isLocal || original.isLocal || holder.entity === undefined) {
      target = vacancies.add(original, name);
      copies.push([original, target]);
    } else if (original.linkage === 'appending' || holder.linkage === 'appending') {
      target = holder;
      appended.push([original, holder]);
    } else {
      checkSameSort(original, holder);
      outcome.sharedNames.push(original.name);
      const byComdat = original.isDeclaration || holder.isDeclaration ? undefined : comdatWins.get(original.comdat);
      const wins = byComdat ?? beats(original, holder, layout);
      target = wins ? vacancies.takeOver(holder, original) : holder;
      if (wins) copies.push([original, target]);
      combineQualifiers(wins ? original : holder, wins ? holder : original);
    }
    standIns.set(original, castPointerConstant(target, original.type));
  }
  for (const [original, target] of copies) {
    copier.copy(original, target);
    // What only a losing comdat has must not join the winner, and goes when nothing uses it.
    if (comdatWins.get(original.comdat) === false) target.comdat = undefined;
  }
  for (const [original, holder] of appended) append(destination, holder, original, copier, vacancies);

  for (const [name, nodes] of incoming.namedMetadata) {
    const copied = nodes.map((node: MetadataNode) => copier.nodes.node(node));
    if (name !== MODULE_FLAGS) appendNamedMetadata(destination, name, copied);
    else
      outcome.warnings.push(...copied.flatMap((flag: MetadataNode) => mergeModuleFlag(destination, flag, place) ?? []));
  }
  destination.assembly = destination.assembly.concat(incoming.assembly);
  destination.triple ??= incoming.triple;
  destination.dataLayout ??= incoming.dataLayout;
  vacancies.finish();
  return outcome;
}

/** Generic, global, shared, constant and local memory. Layouts differ in other ways from one LLVM release to the next. */
function differInPointerSize(a: DataLayout, b: DataLayout): boolean {
  const pointers = [0, 1, 3, 4, 5].map((space: number) => pointerType(undefined, space));
  return pointers.some((pointer: Type) => a.extentOf(pointer)?.size !== b.extentOf(pointer)?.size);
}

function sizeOf(global: Global | undefined, layout: DataLayout): number {
  return (global?.entity && layout.extentOf(global.entity.valueType)?.size) ?? 0;
}

/** For each comdat that both modules have, whether the incoming members win. */
function chooseComdats(destination: Module, incoming: Module, layout: DataLayout): Map<Comdat | undefined, boolean> {
  const wins = new Map<Comdat | undefined, boolean>();
  for (const comdat of incoming.comdats.values()) {
    const selections = [comdat.selection, destination.comdats.get(comdat.name)?.selection];
    if (selections[1] === undefined || selections.includes('nodeduplicate')) continue;
    const [theirs, ours] = [incoming.global(comdat.name), destination.global(comdat.name)];
    const growth = sizeOf(theirs, layout) - sizeOf(ours, layout);
    const differ = selections.includes('exactmatch')
      ? !sameInitializer(theirs, ours)
      : selections.includes('samesize') && growth !== 0;
    if (differ && theirs !== undefined && ours !== undefined) {
      failWithBoth(
        `comdat ${showName(comdat.name)} must be alike in every input`,
        theirs,
        'it differs from this one',
        ours,
      );
    }
    wins.set(comdat, selections.includes('largest') && growth > 0);
  }
  return wins;
}

function initializerOf(global: Global | undefined): Value | undefined {
  return global?.entity?.kind === 'variable' ? global.entity.operand : undefined;
}

function sameInitializer(a: Global | undefined, b: Global | undefined): boolean {
  const [first, second] = [initializerOf(a), initializerOf(b)];
  return first === undefined || second === undefined || sameValue(first, second);
}

/** The stronger of two symbols of one name wins, and the first among equals. */
function strengthOf(global: Global): number {
  if (global.isDeclaration) return global.linkage === 'extern_weak' || global.asFunction?.implicit ? 0 : 1;
  if (global.linkage === 'available_externally') return 2;
  if (global.linkage.startsWith('linkonce')) return 3;
  if (global.linkage.startsWith('weak')) return 4;
  return global.linkage === 'common' ? 5 : 6;
}

function beats(original: Global, holder: Global, layout: DataLayout): boolean {
  const lead = strengthOf(original) - strengthOf(holder);
  if (lead !== 0 || original.isDeclaration) return lead > 0;
  if (original.linkage === 'external') {
    failWithBoth(`${showName(original.name)} is defined twice`, original, 'the first definition is here', holder);
  }
  return original.linkage === 'common' && sizeOf(original, layout) > sizeOf(holder, layout);
}

/** The winner keeps the promises that either made to its users. */
function combineQualifiers(winner: Global, loser: Global): void {
  const visibilities = [winner.visibility, loser.visibility];
  winner.visibility = ['hidden', 'protected'].find((kind: string) => visibilities.includes(kind)) ?? winner.visibility;
  if (winner.unnamedAddress !== loser.unnamedAddress) {
    winner.unnamedAddress = winner.unnamedAddress === '' || loser.unnamedAddress === '' ? '' : 'local_unnamed_addr';
  }
}

function append(
  destination: Module,
  holder: Global,
  original: Global,
  copier: SymbolCopier,
  vacancies: Vacancies,
): void {
  const [first, second] = [initializerOf(holder), initializerOf(original)];
  const fits = first?.type.kind === 'array' && second?.type.kind === 'array' && holder.linkage === original.linkage;
  const element = fits ? elementOf(first.type) : undefined;
  const isAlike = (other: Value): boolean =>
    element !== undefined &&
    (sameType(element, elementOf(other.type)) ||
      (element.kind === 'pointer' && elementOf(other.type).kind === 'pointer'));
  if (first === undefined || second === undefined || element === undefined || !isAlike(second)) {
    failWithBoth(
      `${showName(original.name)} cannot be appended`,
      original,
      'to this, which has another type or linkage',
      holder,
    );
  }
  const elementsOf = (array: Value): readonly Value[] =>
    array.kind === 'constant' && array.form === 'aggregate'
      ? array.operands
      : new Array<Value>(array.type.length).fill(literal(element, 'zeroinitializer'));
  const added = elementsOf(copier.value(second)).map((item: Value) => castPointerConstant(item, element));
  const type = arrayType(element, first.type.length + added.length);
  const joined = Object.assign(new Global('', holder.type), holder, {
    type: destination.pointerTo(type, holder.type.addressSpace),
  });
  joined.entity = new Variable(type, aggregateConstant(type, [...elementsOf(first), ...added]));
  Object.assign(vacancies.takeOver(holder, joined), joined);
}
