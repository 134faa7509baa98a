import type { IrFunction } from './globals.ts';
import { type Attachments, type Metadata, MetadataNode } from './metadata.ts';
import { mapDescribed, type ValueMap } from './rewrite.ts';
import { Block, Instruction, type Value } from './values.ts';

/**
 * Copies a body, with `args` for the parameters and without names. `mapOuter` sees the operands that are not locals,
 * metadata operands after their locals are mapped. Afterwards the `slot` of an original block is its index.
 */
export function copyBody(fn: IrFunction, args: readonly Value[], mapOuter?: ValueMap): Block[] {
  const { blocks, parameters } = fn;
  const copies: Instruction[] = [];
  const blockCopies = new Array<Block>(blocks.length);
  for (let i = 0; i < parameters.length; i++) parameters[i].slot = i;
  for (let b = 0; b < blocks.length; b++) {
    const originals = blocks[b].instructions;
    const instructions = originals.slice();
    for (let i = 0; i < originals.length; i++) {
      const original = originals[i];
      const copy = new Instruction(original.opcode, original.type, original.operands.slice());
      copy.flags = original.flags;
      copy.suffix = original.suffix;
      copy.elementType = original.elementType;
      copy.call = original.call;
      copy.attachments = original.attachments;
      copy.position = original.position;
      original.slot = copies.push(copy) - 1;
      instructions[i] = copy;
    }
    blocks[b].slot = b;
    blockCopies[b] = new Block();
    blockCopies[b].instructions = instructions;
  }

  const map = (value: Value): Value => {
    if (value.kind === 'instruction') return copies[value.slot];
    if (value.kind === 'block') return blockCopies[value.slot];
    if (value.kind === 'argument') return args[value.slot];
    const outer = value.kind === 'metadata' ? mapDescribed(value, map) : value;
    return mapOuter === undefined ? outer : mapOuter(outer);
  };
  for (let i = 0; i < copies.length; i++) {
    const operands = copies[i].operands;
    for (let j = 0; j < operands.length; j++) operands[j] = map(operands[j]);
  }
  return blockCopies;
}

/** Copies graphs of metadata, cycles included, each node once. */
export class NodeCopier {
  readonly copies = new Map<MetadataNode, MetadataNode>();
  private readonly mapValue: ValueMap;
  private readonly unfinished: MetadataNode[] = [];

  constructor(mapValue: ValueMap) {
    this.mapValue = mapValue;
  }

  node(original: MetadataNode): MetadataNode {
    const copy = this.shell(original);
    for (let node = this.unfinished.pop(); node !== undefined; node = this.unfinished.pop()) {
      node.values = node.values.map((item: Metadata): Metadata => {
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
    let copy = this.copies.get(original);
    if (copy === undefined) {
      copy = original.copy();
      this.copies.set(original, copy);
      this.unfinished.push(copy);
    }
    return copy;
  }
}
