import { reversePostorder } from '../../src/ir/cfg.ts';
import { integerValue } from '../../src/ir/constants.ts';
import { insert, remove, removeBlocks, replace, setOperands } from '../../src/ir/editor.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { VOID } from '../../src/ir/types.ts';
import { type Block, Instruction, type Value } from '../../src/ir/values.ts';
import { foldValue } from './values.ts';

/** Where a branch is sure to go. */
function knownTarget({ opcode, operands }: Instruction): Value | undefined {
  if (operands.length < 2 || (opcode !== Op.br && opcode !== Op.switch)) return undefined;
  const selector = integerValue(operands[0]);
  if (selector === undefined) return undefined;
  if (opcode === Op.br) return operands[selector === 0n ? 2 : 1];
  let target = operands[1];
  for (let i = 2; i < operands.length; i += 2) {
    const value = integerValue(operands[i]);
    if (value === undefined) return undefined;
    if (value === selector) target = operands[i + 1];
  }
  return target;
}

/** One walk in reverse postorder, which settles everything that does not wait on a back edge. */
export class FoldingRound {
  /** Whether another round may find more. */
  isUnsettled = false;
  private readonly fn: IrFunction;
  private readonly order: Block[];
  /** By block index: the edges into it from blocks that are not known to be dead. */
  private readonly edgeCounts: Int32Array;
  private readonly isVisited: Uint8Array;
  /** By block index: where its folded branch goes. */
  private readonly foldedTargets: (Value | undefined)[];
  private hasLoop = false;

  constructor(fn: IrFunction) {
    this.fn = fn;
    this.order = reversePostorder(fn);
    this.edgeCounts = new Int32Array(fn.blocks.length);
    this.isVisited = new Uint8Array(fn.blocks.length);
    this.foldedTargets = new Array(fn.blocks.length).fill(undefined);
    this.edgeCounts[0] = 1;
    for (const block of this.order) this.countEdges(block, 1);
  }

  run(): void {
    let changed = false;
    for (const block of this.order) {
      this.isVisited[block.slot] = 1;
      // The back edge of a dead block counts too: the phis that it leads to have been visited, and still name it.
      for (const operand of block.terminator.operands)
        if (operand.kind === 'block' && this.isVisited[operand.slot]) this.hasLoop = true;
      if (this.edgeCounts[block.slot] === 0) this.countEdges(block, -1);
      else changed = this.foldBlock(block) || changed;
    }
    this.isUnsettled = changed && this.hasLoop;
    if (this.hasLoop) for (const block of this.order) if (this.isLive(block)) this.prunePhis(block);
    removeBlocks(this.fn, (block) => !this.isLive(block));
  }

  private isLive(block: Block): boolean {
    return this.edgeCounts[block.slot] > 0;
  }

  private countEdges({ terminator: { operands } }: Block, step: number): void {
    for (let i = 0; i < operands.length; i++) {
      const target = operands[i];
      if (target.kind === 'block') this.edgeCounts[target.slot] += step;
    }
  }

  private foldBlock(block: Block): boolean {
    this.prunePhis(block);
    let changed = false;
    for (let instruction = block.first; instruction !== undefined; instruction = instruction.next) {
      const value = foldValue(instruction);
      if (value === undefined) continue;
      replace(instruction, value);
      changed = true;
    }

    const branch = block.terminator;
    const target = knownTarget(branch);
    if (target === undefined) return changed;
    this.countEdges(block, -1);
    const jump = new Instruction(Op.br, VOID, [target]);
    if (branch.attachments.length > 0)
      jump.attachments = branch.attachments.filter(({ name }) => name === 'dbg' || name === 'llvm.loop');
    remove(branch);
    insert(jump, block);
    this.countEdges(block, 1);
    this.foldedTargets[block.slot] = target;
    return true;
  }

  /** Drops the values for edges that have gone. A folded branch leaves one edge where it may have had several. */
  private prunePhis(block: Block): void {
    for (let phi = block.first; phi?.opcode === Op.phi; phi = phi.next) {
      const { operands } = phi;
      let seen: Set<Block> | undefined;
      const kept: Value[] = [];
      for (let i = 0; i < operands.length; i += 2) {
        const from = operands[i + 1];
        if (from.kind !== 'block' || !this.isLive(from)) continue;
        const target = this.foldedTargets[from.slot];
        if (target !== undefined) {
          seen ??= new Set();
          if (target !== block || seen.has(from)) continue;
          seen.add(from);
        }
        kept.push(operands[i], from);
      }
      if (kept.length < operands.length) setOperands(phi, kept);
    }
  }
}
