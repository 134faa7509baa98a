import { copyBody, NodeCopier } from '../ir/copy.ts';
import { Alias, type Global, IrFunction, Variable } from '../ir/globals.ts';
import { MetadataNode } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import { mapGlobalsIn } from '../ir/rewrite.ts';
import { Argument, Block, MetadataOperand, type Value } from '../ir/values.ts';

/** Copies symbols out of one module, which it leaves as it was. */
export class SymbolCopier {
  readonly nodes: NodeCopier;
  /** Bound, since V8 allocates an arrow function in a field as long-lived, and the whole link would stay with it. */
  readonly value: (value: Value) => Value = this.copyOf.bind(this);
  private readonly destination: Module;
  private readonly mapGlobal: (global: Global) => Value;
  /** Copies of address-taken blocks, which may be named before their function is copied. */
  private readonly addressedBlocks = new Map<Block, Block>();

  /** `mapGlobal` gives what stands for a global in the destination, with the same type. */
  constructor(destination: Module, mapGlobal: (global: Global) => Value) {
    this.destination = destination;
    this.mapGlobal = mapGlobal;
    this.nodes = new NodeCopier(this.value);
  }

  private copyOf(value: Value): Value {
    if (value.kind === 'global') return this.mapGlobal(value);
    if (value.kind === 'block') return this.addressedBlock(value);
    if (value.kind === 'constant') return mapGlobalsIn(value, this.value);
    if (value.kind !== 'metadata' || !(value.content instanceof MetadataNode)) return value;
    return value.content.tag === 'DIArgList' ? value : new MetadataOperand(this.nodes.node(value.content));
  }

  /** Makes `target`, which has the same type, all that `original` is, but for its name. */
  copy(original: Global, target: Global): void {
    const { name, type } = target;
    Object.assign(target, original, { name, type, comdat: undefined });
    target.attachments = this.nodes.attachments(original.attachments);
    if (original.comdat !== undefined) {
      target.comdat = this.destination.comdats.get(original.comdat.name) ?? { ...original.comdat };
      this.destination.comdats.set(original.comdat.name, target.comdat);
    }
    const entity = original.entity;
    if (entity?.kind === 'function') this.copyFunction(entity, target);
    else if (entity?.kind === 'alias') {
      target.entity = new Alias(entity.keyword, entity.valueType, this.value(entity.operand));
    } else if (entity !== undefined) {
      const variable = new Variable(entity.valueType, undefined);
      target.entity = Object.assign(variable, entity, { operand: entity.operand && this.value(entity.operand) });
    }
  }

  private copyFunction(original: IrFunction, target: Global): void {
    const parameters = original.parameters.map(
      ({ type, name, attributes }: Argument) => new Argument(type, name, attributes),
    );
    const fn = new IrFunction(target, original.valueType, parameters);
    fn.convention = original.convention;
    fn.returnAttributes = original.returnAttributes;
    fn.attributes = original.attributes;
    fn.extraOperands = original.extraOperands.map(({ keyword, value }) => ({ keyword, value: this.value(value) }));
    fn.implicit = original.implicit;
    fn.isSpecialized = original.isSpecialized;
    if (original.isDeclaration) return;
    const blocks = copyBody(original, parameters, this.value);
    original.blocks.forEach((from: Block, b: number) => {
      const { instructions } = blocks[b];
      blocks[b].name = from.name;
      for (let i = 0; i < instructions.length; i++) {
        instructions[i].name = from.instructions[i].name;
        instructions[i].attachments = this.nodes.attachments(instructions[i].attachments);
      }
    });
    fn.blocks = original.blocks.some((block: Block) => block.isAddressTaken)
      ? this.withAddressedBlocks(original.blocks, blocks)
      : blocks;
  }

  private addressedBlock(original: Block): Block {
    const copy = this.addressedBlocks.get(original) ?? new Block(original.name);
    copy.isAddressTaken = true;
    this.addressedBlocks.set(original, copy);
    return copy;
  }

  /** Swaps in the blocks that `blockaddress` constants hold. */
  private withAddressedBlocks(originals: readonly Block[], copies: readonly Block[]): Block[] {
    const swapped = new Map<Value, Block>();
    originals.forEach((original: Block, b: number) => {
      if (original.isAddressTaken) swapped.set(copies[b], this.addressedBlock(original));
    });
    return copies.map((copy: Block) => {
      for (const instruction of copy.instructions) {
        instruction.operands = instruction.operands.map((operand: Value) => swapped.get(operand) ?? operand);
      }
      const block = swapped.get(copy) ?? copy;
      block.instructions = copy.instructions;
      return block;
    });
  }
}
