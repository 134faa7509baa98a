/** Under `--strip-debug`, removes debug information. Otherwise it removes only what llc or ptxas would refuse. */
import { diagnostic } from '../src/ir/diagnostics.ts';
import {
  type Attachment,
  type Attachments,
  asNode,
  type Metadata,
  type MetadataNode,
  stringOf,
} from '../src/ir/metadata.ts';
import type { Module } from '../src/ir/module.ts';
import { MODULE_FLAGS } from '../src/ir/nvvm.ts';
import { Op } from '../src/ir/opcodes.ts';
import { isDebugIntrinsic } from '../src/ir/summary.ts';
import type { Instruction } from '../src/ir/values.ts';
import type { Pass, PassContext } from './pass.ts';

const DEBUG_ATTACHMENTS = ['dbg', 'DIAssignID', 'heapallocsite'];
const DEBUG_FLAGS = ['Debug Info Version', 'Dwarf Version', 'CodeView', 'debug-info-assignment-tracking'];
const UNITS = 'llvm.dbg.cu';

export const stripDebug: Pass = {
  name: 'strip-debug',
  run(module: Module, { options, report }: PassContext): void {
    if (options.stripDebug || options.isCustomPipeline) strip(module);
    else if (module.namedMetadata.get(UNITS)?.some(isObsoleteUnit)) {
      report(
        diagnostic('warning', 'the debug information is in a format of LLVM 3 that llc cannot read, and is removed'),
      );
      strip(module);
    }
    module.namedMetadata.get(UNITS)?.forEach(omitNameTables);
  },
};

/** ptxas refuses the `.debug_pubnames` of one unit before PTX 7.5, and those of two always. clang omits them too. */
function omitNameTables(unit: MetadataNode): void {
  const hasTables = unit.field('emissionKind') === 'FullDebug' && unit.field('nameTableKind') === undefined;
  if (hasTables) unit.setField('nameTableKind', 'None');
}

function isObsoleteUnit(unit: MetadataNode): boolean {
  if (unit.tag === '' || unit.field('subprograms') !== undefined) return true;
  return (
    asNode(unit.field('globals'))?.values.some((item: Metadata) => asNode(item)?.tag === 'DIGlobalVariable') === true
  );
}

export function isDebugInstruction({ opcode, operands }: Instruction): boolean {
  return opcode === Op.debugRecord || (opcode === Op.call && isDebugIntrinsic(operands[0]));
}

/** Removes debug attachments, and the locations inside loop metadata. */
export class DebugEraser {
  private readonly loops = new Map<MetadataNode, MetadataNode>();

  attachments(attachments: Attachments): Attachments {
    if (attachments.length === 0) return attachments;
    return attachments
      .filter(({ name }: Attachment) => !DEBUG_ATTACHMENTS.includes(name))
      .map(({ name, node }: Attachment) => ({ name, node: name === 'llvm.loop' ? this.loop(node) : node }));
  }

  private loop(original: MetadataNode): MetadataNode {
    if (!original.values.some((item: Metadata) => asNode(item)?.tag === 'DILocation')) return original;
    let loop = this.loops.get(original);
    if (loop === undefined) {
      const copy = original.copy();
      copy.values = original.values
        .filter((item: Metadata) => asNode(item)?.tag !== 'DILocation')
        .map((item: Metadata) => (item === original ? copy : item));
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
    for (const block of global.asFunction?.blocks ?? []) {
      block.instructions = block.instructions.filter((instruction: Instruction) => !isDebugInstruction(instruction));
      for (const instruction of block.instructions)
        instruction.attachments = eraser.attachments(instruction.attachments);
    }
    global.asFunction?.markChanged();
  }
  for (const name of module.namedMetadata.keys()) if (name.startsWith('llvm.dbg.')) module.namedMetadata.delete(name);
  const flags = module.namedMetadata
    .get(MODULE_FLAGS)
    ?.filter((flag: MetadataNode) => !DEBUG_FLAGS.includes(stringOf(flag.values[1]) ?? ''));
  if (flags !== undefined) module.namedMetadata.set(MODULE_FLAGS, flags);
}
