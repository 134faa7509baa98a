import type { Comdat, Global } from './globals.ts';
import type { Module } from './module.ts';
import { hostObjectsOf, kernelsOf } from './nvvm.ts';
import { collectGlobals } from './summary.ts';

/** Adds the globals that a definition uses. */
export function addReferences({ entity }: Global, found: Set<Global>, withCallees = true): void {
  if (entity?.kind !== 'function') {
    if (entity?.operand !== undefined) collectGlobals(entity.operand, found);
    return;
  }
  for (const { value } of entity.extraOperands) collectGlobals(value, found);
  if (entity.isDeclaration) return;
  if (withCallees) for (const callee of entity.summary.calls.keys()) found.add(callee);
  for (const global of entity.summary.addresses) found.add(global);
}

function isDiscardable(global: Global): boolean {
  const { linkage } = global;
  return global.isLocal || global.isDeclaration || linkage.startsWith('linkonce') || linkage === 'available_externally';
}

/** What stays even if nothing in the module uses it. `llvm.used` is among them, and reaches its entries. */
export function rootsOf(module: Module, keptNames: readonly string[]): Set<Global> {
  const roots = new Set([...kernelsOf(module), ...hostObjectsOf(module)]);
  for (const global of module.globals) if (!isDiscardable(global)) roots.add(global);
  for (const name of keptNames) {
    const kept = module.global(name);
    if (kept !== undefined) roots.add(kept);
  }
  return roots;
}

/** The roots and all that they reach. A comdat lives or dies whole. */
export function liveGlobals(module: Module, keptNames: readonly string[]): Set<Global> {
  const members = new Map<Comdat, Global[]>();
  for (const global of module.globals) {
    if (global.comdat === undefined) continue;
    if (members.get(global.comdat)?.push(global) === undefined) members.set(global.comdat, [global]);
  }
  const live = rootsOf(module, keptNames);
  for (const global of live) {
    addReferences(global, live);
    if (global.comdat === undefined) continue;
    for (const member of members.get(global.comdat) ?? []) live.add(member);
    members.delete(global.comdat);
  }
  return live;
}
