import type { Module } from '../ir/module.ts';
import { spell, unspell } from '../ir/names.ts';
import { namedStructType, setStructBody, structBodyText, type Type } from '../ir/types.ts';

function namedStructsIn(type: Type): Set<string> {
  const names = new Set<string>();
  const parts = new Set(type.members);
  for (const part of parts) {
    if (part.name !== '') names.add(part.name);
    else
      for (const inner of part.element === undefined ? part.members : [part.element, ...part.members]) parts.add(inner);
  }
  return names;
}

/** New names for the structs of `incoming` that mean something else in `destination`. */
export function clashingStructs(destination: Module, incoming: Module): Map<string, string> {
  const clashing = new Set<string>();
  const containers = new Map<string, string[]>();
  for (const [name, type] of incoming.types) {
    const other = destination.types.get(name);
    if (other === undefined || other.isOpaque || type.isOpaque) continue;
    if (structBodyText(type.members, type.isPacked) !== structBodyText(other.members, other.isPacked))
      clashing.add(name);
    for (const inner of namedStructsIn(type)) {
      if (containers.get(inner)?.push(name) === undefined) containers.set(inner, [name]);
    }
  }
  // A struct that reads the same still differs if one that it names does.
  for (const name of clashing) for (const container of containers.get(name) ?? []) clashing.add(container);

  const renames = new Map<string, string>();
  for (const name of clashing) {
    let fresh = name;
    for (let n = 1; destination.types.has(fresh) || incoming.types.has(fresh); n++)
      fresh = spell(`${unspell(name)}.${n}`);
    renames.set(name, fresh);
  }
  return renames;
}

/** Adds structs whose names do not clash. */
export function adoptStructs(destination: Module, incoming: Module): void {
  for (const [name, type] of incoming.types) {
    const other = destination.types.get(name);
    // An opaque struct may get a body later, and a library's must not: it outlives this link.
    if (other === undefined) destination.types.set(name, type.isOpaque ? namedStructType(name) : type);
    else if (other.isOpaque && !type.isOpaque) setStructBody(other, type.members, type.isPacked);
  }
}
