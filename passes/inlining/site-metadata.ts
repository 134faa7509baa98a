import { locationOfCall } from '../../src/ir/builder.ts';
import { NodeCopier } from '../../src/ir/copy.ts';
import { setOperand } from '../../src/ir/editor.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import {
  type Attachments,
  asNode,
  findAttachment,
  type Metadata,
  type MetadataNode,
  NO_ATTACHMENTS,
} from '../../src/ir/metadata.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { isDebugInstruction } from '../../src/ir/summary.ts';
import { type Instruction, MetadataOperand, type Value } from '../../src/ir/values.ts';
import { DebugEraser } from '../strip-debug.ts';

/** Alias scopes hold within one call, and an assignment's identity within one function. */
const PER_COPY = ['alias.scope', 'noalias', 'DIAssignID'];

/** Makes the metadata of a callee's instructions right for one place where they are inlined. */
export class SiteMetadata {
  /** The call's location, for instructions that have none of their own. */
  readonly callLocation: Attachments;
  private readonly calleeHasDebugInfo: boolean;
  private inlinedAt: MetadataNode | undefined = undefined;
  private rewritten: Map<MetadataNode, MetadataNode> | undefined = undefined;
  private copier: NodeCopier | undefined = undefined;
  private eraser: DebugEraser | undefined = undefined;

  constructor(caller: IrFunction, call: Instruction, callee: IrFunction) {
    const scope = findAttachment(caller.symbol.attachments, 'dbg');
    this.calleeHasDebugInfo = findAttachment(callee.symbol.attachments, 'dbg') !== undefined;
    this.callLocation = scope === undefined ? NO_ATTACHMENTS : locationOfCall(call.attachments, caller);
  }

  /** Says whether the instruction stays: debug information goes where the caller has none. */
  update(instruction: Instruction): boolean {
    const keepsDebugInfo = this.calleeHasDebugInfo && this.callLocation.length > 0;
    let { attachments } = instruction;
    if (instruction.operands.length > 0 && instruction.operands[instruction.operands.length - 1].kind === 'metadata') {
      if (!keepsDebugInfo && isDebugInstruction(instruction)) return false;
      this.updateOperands(instruction);
    }
    if (attachments.length > 0) {
      if (!keepsDebugInfo) {
        this.eraser ??= new DebugEraser();
        attachments = this.eraser.attachments(attachments);
      }
      attachments = attachments.map(({ name, node }) => ({ name, node: this.updateNode(name, node) }));
    }
    if (!keepsDebugInfo && instruction.opcode !== Op.alloca) {
      attachments = attachments.length === 0 ? this.callLocation : attachments.concat(this.callLocation);
    }
    instruction.attachments = attachments;
    return true;
  }

  private freshCopy(node: MetadataNode): MetadataNode {
    this.copier ??= new NodeCopier((value: Value): Value => value);
    const copy = this.copier.node(node);
    // A scope or domain named by a string would be merged with the original again; one that names itself is not.
    for (const scope of copy.values.map(asNode)) {
      for (const part of [scope, asNode(scope?.values[1])]) {
        if (part?.tag !== '') continue;
        part.isDistinct = true;
        part.values[0] = part;
      }
    }
    return copy;
  }

  private updateOperands(instruction: Instruction): void {
    const { operands } = instruction;
    const callee = operands[0];
    const declaresScope = callee.kind === 'global' && callee.name === 'llvm.experimental.noalias.scope.decl';
    operands.forEach((operand, i) => {
      const node = operand.kind === 'metadata' ? asNode(operand.content) : undefined;
      if (node !== undefined && (declaresScope || node.tag === 'DIAssignID'))
        setOperand(instruction, i, new MetadataOperand(this.freshCopy(node)));
    });
  }

  private updateNode(name: string, node: MetadataNode): MetadataNode {
    if (name === 'dbg') return this.inlinedLocation(node);
    if (name === 'llvm.loop') return this.inlinedLoop(node);
    return PER_COPY.includes(name) ? this.freshCopy(node) : node;
  }

  /** The location, with this call at the end of its `inlinedAt` chain. */
  private inlinedLocation(location: MetadataNode): MetadataNode {
    this.rewritten ??= new Map();
    if (this.inlinedAt === undefined) {
      // Distinct, so that two calls on one line stay two.
      this.inlinedAt = this.callLocation[0].node.copy();
      this.inlinedAt.isDistinct = true;
    }
    const chain = new Set<MetadataNode>();
    let link: MetadataNode | undefined = location;
    for (
      ;
      link !== undefined && !this.rewritten.has(link) && !chain.has(link);
      link = asNode(link.field('inlinedAt'))
    ) {
      chain.add(link);
    }
    let outer = (link && this.rewritten.get(link)) ?? this.inlinedAt;
    for (const original of [...chain].reverse()) {
      const copy = original.copy();
      copy.setField('inlinedAt', outer);
      this.rewritten.set(original, copy);
      outer = copy;
    }
    return outer;
  }

  private inlinedLoop(loop: MetadataNode): MetadataNode {
    const isLocation = (item: Metadata): item is MetadataNode => asNode(item)?.tag === 'DILocation';
    if (!loop.values.some(isLocation)) return loop;
    const known = this.rewritten?.get(loop);
    if (known !== undefined) return known;
    const copy = loop.copy();
    copy.values = loop.values.map((item) => {
      if (item === loop) return copy;
      return isLocation(item) ? this.inlinedLocation(item) : item;
    });
    this.rewritten?.set(loop, copy);
    return copy;
  }
}
