import type { IrFunction } from './globals.ts';
import { mapDescribed, type ValueMap } from './mapping.ts';
import { type Attachments, type Metadata, MetadataNode } from './metadata.ts';
import { type Block, Instruction, type Value } from './values.ts';

/** With the same operands, without a name, and in no block yet. */
export function copyInstruction(original: Instruction): Instruction {
  const copy = new Instruction(original.opcode, original.type, original.operands.slice());
  copy.flags = original.flags;
  copy.suffix = original.suffix;
  copy.elementType = original.elementType;
  copy.call = original.call;
  copy.attachments = original.attachments;
  copy.position = original.position;
  return copy;
}

/**
 * Copies of a body's instructions, without names, in a list for each block and in no block yet. `args` and `blocks`
 * stand for the parameters and the blocks. `mapOuter` sees the other operands but for plain data, and metadata after
 * its locals are mapped.
 */
export function copyBody(
  fn: IrFunction,
  args: readonly Value[],
  blocks: readonly Block[],
  mapOuter?: ValueMap,
): Instruction[][] {
  const copies: Instruction[] = [];
  for (let i = 0; i < fn.parameters.length; i++) fn.parameters[i].slot = i;
  const lists = fn.blocks.map((block, index) => {
    block.slot = index;
    const start = copies.length;
    for (let original = block.first; original !== undefined; original = original.next) {
      original.slot = copies.push(copyInstruction(original)) - 1;
    }
    return copies.slice(start);
  });

  const map = (value: Value): Value => {
    if (value.kind === 'instruction') return copies[value.slot];
    if (value.kind === 'block') return blocks[value.slot];
    if (value.kind === 'argument') return args[value.slot];
    if (value.kind === 'constant' && value.isData) return value;
    const outer = value.kind === 'metadata' ? mapDescribed(value, map) : value;
    return mapOuter === undefined ? outer : mapOuter(outer);
  };
  for (let i = 0; i < copies.length; i++) {
    const operands = copies[i].operands as Value[];
    for (let j = 0; j < operands.length; j++) operands[j] = map(operands[j]);
  }
  return lists;
}

/** Copies graphs of metadata, cycles included, each node once. */
export class NodeCopier {
  readonly copies = new Map<MetadataNode, MetadataNode>();
  private readonly mapValue: ValueMap;
  private readonly isShared: ((node: MetadataNode) => boolean) | undefined;
  private readonly unfinished: MetadataNode[] = [];

  /** A node that `isShared` accepts stands for itself, and what it names is not visited. */
  constructor(mapValue: ValueMap, isShared?: (node: MetadataNode) => boolean) {
    this.mapValue = mapValue;
    this.isShared = isShared;
  }

  node(original: MetadataNode): MetadataNode {
    const copy = this.shell(original);
    for (let node = this.unfinished.pop(); node !== undefined; node = this.unfinished.pop()) {
      node.values = node.values.map((item): Metadata => {
        if (typeof item === 'string') return item;
        return item instanceof MetadataNode ? this.shell(item) : this.mapValue(item);
      });
    }
    return copy;
  }

  attachments(attachments: Attachments): Attachments {
    return attachments.length === 0
      ? attachments
      : attachments.map(({ name, node }) => ({ name, node: this.node(node) }));
  }

  private shell(original: MetadataNode): MetadataNode {
    if (this.isShared?.(original)) return original;
    let copy = this.copies.get(original);
    if (copy === undefined) {
      copy = original.copy();
      this.copies.set(original, copy);
      this.unfinished.push(copy);
    }
    return copy;
  }
}
