/** Of a comdat that two modules have, only one module's members are kept. */
import { sameValue } from '../ir/constants.ts';
import { fail, showName } from '../ir/diagnostics.ts';
import { type Comdat, type Global, IrFunction, Variable } from '../ir/globals.ts';
import type { DataLayout } from '../ir/layout.ts';
import { NO_ATTACHMENTS } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import type { Place } from '../ir/source.ts';
import { collectGlobals } from '../ir/summary.ts';
import { failWithBoth, variableOf } from './definitions.ts';

/** Takes the members of each losing comdat out of their module, be it `destination` or `source`. */
export function resolveComdats(destination: Module, source: Module, layout: DataLayout, place: Place): void {
  const lost = new Set<Comdat | undefined>();
  for (const theirs of source.comdats.values()) {
    const ours = destination.comdats.get(theirs.name);
    if (ours === undefined) continue;
    const name = showName(ours.name);
    const kinds = [ours.selection, theirs.selection];
    if (ours.selection !== theirs.selection && !(kinds.includes('any') && kinds.includes('largest'))) {
      fail(`comdat ${name} is '${theirs.selection}' here, but '${ours.selection}' in an earlier input`, place);
    }
    if (ours.selection === 'nodeduplicate') continue;
    const [ourKey, theirKey] = [destination, source].map((module) => baseObjectOf(module.global(ours.name)));
    const growth = sizeOf(theirKey, layout) - sizeOf(ourKey, layout);
    const differ =
      ours.selection === 'exactmatch'
        ? !sameInitializer(ourKey, theirKey)
        : ours.selection === 'samesize' && growth !== 0;
    if (differ && ourKey !== undefined && theirKey !== undefined) {
      failWithBoth(`comdat ${name} must be alike in every input`, theirKey, 'it differs from this one', ourKey);
    }
    const theirsWins = kinds.includes('largest') && growth > 0;
    if (theirsWins) ours.selection = theirs.selection;
    lost.add(theirsWins ? ours : theirs);
  }
  if (lost.size === 0) return;
  dropMembers(source, lost, destination);
  dropMembers(destination, lost, source);
}

export function sizeOf(global: Global | undefined, layout: DataLayout): number {
  return (global?.entity && layout.extentOf(global.entity.valueType)?.size) ?? 0;
}

function sameInitializer(a: Global | undefined, b: Global | undefined): boolean {
  const [first, second] = [variableOf(a)?.operand, variableOf(b)?.operand];
  return first === undefined || second === undefined || sameValue(first, second);
}

/** The function or variable behind any aliases. An alias belongs to the comdat of that object. */
function baseObjectOf(global: Global | undefined): Global | undefined {
  if (global?.entity?.kind !== 'alias') return global;
  const chain = new Set([global]);
  for (const link of chain) {
    if (link.entity?.kind !== 'alias') return link;
    collectGlobals(link.entity.operand, chain);
  }
  return undefined;
}

/** Members become declarations. Local ones, and `linkonce` ones that `winner` lacks, stay while something uses them. */
function dropMembers(module: Module, lost: ReadonlySet<Comdat | undefined>, winner: Module): void {
  for (const member of module.globals.filter((global) => lost.has(baseObjectOf(global)?.comdat))) {
    member.comdat = undefined;
    const isOnlyCopy = member.entity?.kind !== 'alias' && winner.global(member.name)?.isDeclaration !== false;
    if (!member.isLocal && !(member.linkage.startsWith('linkonce') && isOnlyCopy)) dropDefinition(member);
  }
}

function dropDefinition(global: Global): void {
  const { entity } = global;
  global.linkage = 'external';
  global.attachments = NO_ATTACHMENTS;
  if (entity?.kind === 'variable') entity.operand = undefined;
  else if (entity?.kind === 'function') {
    entity.setBlocks([]);
    entity.extraOperands = [];
  } else if (entity !== undefined) {
    const type = entity.valueType;
    global.entity = type.kind === 'function' ? new IrFunction(global, type) : new Variable(type, undefined);
  }
}
