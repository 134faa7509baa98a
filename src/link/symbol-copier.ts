import { copyBody, NodeCopier } from '../ir/copy.ts';
import { insert } from '../ir/editor.ts';
import { Alias, type Global, IrFunction, Variable } from '../ir/globals.ts';
import { mapInside } from '../ir/mapping.ts';
import { MetadataNode } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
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

  /** `mapGlobal` gives what stands for a global in the destination, with the same type. See `NodeCopier` for `isShared`. */
  constructor(destination: Module, mapGlobal: (global: Global) => Value, isShared?: (node: MetadataNode) => boolean) {
    this.destination = destination;
    this.mapGlobal = mapGlobal;
    this.nodes = new NodeCopier(this.value, isShared);
  }

  private copyOf(value: Value): Value {
    if (value.kind === 'global') return this.mapGlobal(value);
    if (value.kind === 'block') return this.addressedBlock(value);
    if (value.kind === 'constant') return mapInside(value, this.value);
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
    const parameters = original.parameters.map(({ type, name, attributes }) => new Argument(type, name, attributes));
    const fn = new IrFunction(target, original.valueType, parameters);
    fn.convention = original.convention;
    fn.returnAttributes = original.returnAttributes;
    fn.attributes = original.attributes;
    fn.extraOperands = original.extraOperands.map(({ keyword, value }) => ({ keyword, value: this.value(value) }));
    fn.implicit = original.implicit;
    if (original.isDeclaration) return;
    const blocks = original.blocks.map((from) =>
      from.isAddressTaken ? this.addressedBlock(from) : new Block(from.name),
    );
    copyBody(original, parameters, blocks, this.value).forEach((copies, index) => {
      let from = original.blocks[index].first;
      for (let i = 0; i < copies.length; i++) {
        const copy = copies[i];
        copy.name = from?.name ?? '';
        if (copy.attachments.length > 0) copy.attachments = this.nodes.attachments(copy.attachments);
        insert(copy, blocks[index]);
        from = from?.next;
      }
    });
    fn.setBlocks(blocks);
  }

  private addressedBlock(original: Block): Block {
    const copy = this.addressedBlocks.get(original) ?? new Block(original.name);
    copy.isAddressTaken = true;
    this.addressedBlocks.set(original, copy);
    return copy;
  }
}
