/** Under `--strip-debug`, removes debug information. Otherwise it removes only what llc or ptxas would refuse. */

import { instructionsOf } from '../src/ir/cfg.ts';
import { diagnostic } from '../src/ir/diagnostics.ts';
import { remove } from '../src/ir/editor.ts';
import { type Attachments, asNode, type MetadataNode, stringOf } from '../src/ir/metadata.ts';
import type { Module } from '../src/ir/module.ts';
import { MODULE_FLAGS } from '../src/ir/nvvm.ts';
import { isDebugInstruction } from '../src/ir/summary.ts';
import type { ModuleContext } from './pass.ts';

const DEBUG_ATTACHMENTS = ['dbg', 'DIAssignID', 'heapallocsite'];
const DEBUG_FLAGS = ['Debug Info Version', 'Dwarf Version', 'CodeView', 'debug-info-assignment-tracking'];
const UNITS = 'llvm.dbg.cu';

export function stripDebug({ module, options, report }: ModuleContext<'stripDebug'>): void {
  if (options.stripDebug) strip(module);
  else if (module.namedMetadata.get(UNITS)?.some(isObsoleteUnit)) {
    report(
      diagnostic('warning', 'the debug information is in a format of LLVM 3 that llc cannot read, and is removed'),
    );
    strip(module);
  }
  module.namedMetadata.get(UNITS)?.forEach(omitNameTables);
}

/** ptxas refuses the `.debug_pubnames` of one unit before PTX 7.5, and those of two always. clang omits them too. */
function omitNameTables(unit: MetadataNode): void {
  const hasTables = unit.field('emissionKind') === 'FullDebug' && unit.field('nameTableKind') === undefined;
  if (hasTables) unit.setField('nameTableKind', 'None');
}

function isObsoleteUnit(unit: MetadataNode): boolean {
  if (unit.tag === '' || unit.field('subprograms') !== undefined) return true;
  return asNode(unit.field('globals'))?.values.some((item) => asNode(item)?.tag === 'DIGlobalVariable') === true;
}

/** Removes debug attachments, and the locations inside loop metadata. */
export class DebugEraser {
  private readonly loops = new Map<MetadataNode, MetadataNode>();

  attachments(attachments: Attachments): Attachments {
    if (attachments.length === 0) return attachments;
    return attachments
      .filter(({ name }) => !DEBUG_ATTACHMENTS.includes(name))
      .map(({ name, node }) => ({ name, node: name === 'llvm.loop' ? this.loop(node) : node }));
  }

  private loop(original: MetadataNode): MetadataNode {
    if (!original.values.some((item) => asNode(item)?.tag === 'DILocation')) return original;
    let loop = this.loops.get(original);
    if (loop === undefined) {
      const copy = original.copy();
      copy.values = original.values
        .filter((item) => asNode(item)?.tag !== 'DILocation')
        .map((item) => (item === original ? copy : item));
      this.loops.set(original, copy);
      loop = copy;
    }
    return loop;
  }
}

function strip(module: Module): void {
  const eraser = new DebugEraser();
  for (const global of module.globals) {
    global.attachments = eraser.attachments(global.attachments);
    for (const instruction of global.asFunction === undefined ? [] : instructionsOf(global.asFunction)) {
      if (isDebugInstruction(instruction)) remove(instruction);
      else instruction.attachments = eraser.attachments(instruction.attachments);
    }
  }
  for (const name of module.namedMetadata.keys()) if (name.startsWith('llvm.dbg.')) module.namedMetadata.delete(name);
  const flags = module.namedMetadata
    .get(MODULE_FLAGS)
    ?.filter((flag) => !DEBUG_FLAGS.includes(stringOf(flag.values[1]) ?? ''));
  if (flags !== undefined) module.namedMetadata.set(MODULE_FLAGS, flags);
}
