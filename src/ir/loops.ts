/** Natural loops: a header, and the blocks that it dominates and that lead back to it. Other cycles count as none. */
import { phisOf, predecessorsOf } from './cfg.ts';
import type { Dominators } from './dominators.ts';
import { insert, setOperand, setOperands } from './editor.ts';
import type { IrFunction } from './globals.ts';
import { Op } from './opcodes.ts';
import { VOID } from './types.ts';
import { type Block, Instruction, type Value } from './values.ts';

export interface Loop {
  readonly header: Block;
  /** The blocks outside that branch to the header, each once. */
  readonly entries: readonly Block[];
  /** Those inside, in the order of `Dominators.preorder`. */
  readonly latches: readonly Block[];
  parent: Loop | undefined;
  /** 1 for an outermost loop. */
  depth: number;
}

/** Takes nearly linear time. Valid for as long as the dominators are. */
export class Loops {
  private readonly dominators: Dominators;
  private readonly loopOf = new Map<Block, Loop>();

  constructor(fn: IrFunction, dominators: Dominators) {
    this.dominators = dominators;
    const predecessors = predecessorsOf(fn.blocks);
    const innerFirst: Loop[] = [];
    /** A short cut from a loop to one that is known to hold it. */
    const enclosing = new Map<Loop, Loop>();
    for (const header of dominators.preorder.toReversed()) {
      const isLatch = (block: Block): boolean => dominators.dominates(header, block);
      if (!predecessors[header.slot].some(isLatch)) continue;
      const all = [...new Set(predecessors[header.slot])];
      const latches = all.filter(isLatch).sort((a, b) => dominators.placeOf(a) - dominators.placeOf(b));
      const loop: Loop = {
        header,
        entries: all.filter((block) => !isLatch(block)),
        latches,
        parent: undefined,
        depth: 1,
      };
      innerFirst.push(loop);
      this.loopOf.set(header, loop);
      const waiting = [...latches];
      for (let block = waiting.pop(); block !== undefined; block = waiting.pop()) {
        const known = this.loopOf.get(block);
        const inner = known && outermost(known, enclosing);
        if (inner === loop || !dominators.isReachable(block)) continue;
        if (inner === undefined) this.loopOf.set(block, loop);
        else {
          inner.parent = loop;
          enclosing.set(inner, loop);
        }
        for (const before of inner?.entries ?? predecessors[block.slot]) waiting.push(before);
      }
    }
    for (const loop of innerFirst.reverse()) loop.depth = (loop.parent?.depth ?? 0) + 1;
  }

  innermost(block: Block): Loop | undefined {
    return this.loopOf.get(block);
  }

  depthOf(block: Block): number {
    return this.loopOf.get(block)?.depth ?? 0;
  }

  /** Whether every way round the loop passes through the block. */
  runsOnEveryTurn(block: Block, { latches }: Loop): boolean {
    // What a block dominates is one stretch of the preorder, so the two ends decide.
    return (
      this.dominators.dominates(block, latches[0]) && this.dominators.dominates(block, latches[latches.length - 1])
    );
  }
}

function outermost(loop: Loop, enclosing: Map<Loop, Loop>): Loop {
  const path = [loop];
  for (let next = enclosing.get(loop); next !== undefined; next = enclosing.get(next)) path.push(next);
  const top = path[path.length - 1];
  for (const inner of path.slice(0, -1)) enclosing.set(inner, top);
  return top;
}

/** Whether the edges into the loop can be led elsewhere, which those of `indirectbr` or `invoke` cannot. */
export function hasPlainEntries({ entries }: Loop): boolean {
  return entries.every(({ terminator }) => terminator.opcode === Op.br || terminator.opcode === Op.switch);
}

/** The block that runs just before the loop and leads nowhere else, which is made if need be. Ask once for a loop. */
export function preheaderOf({ header, entries }: Loop): Block {
  const [first] = entries;
  if (entries.length === 1 && first.terminator.operands.length === 1) return first;
  if (header.function === undefined) throw new Error('this loop is not in a function');
  const preheader = header.function.addBlock(first);
  const outside = new Set<Value>(entries);
  for (const phi of phisOf(header)) {
    const [entering, staying]: Value[][] = [[], []];
    for (let i = 0; i < phi.operands.length; i += 2)
      (outside.has(phi.operands[i + 1]) ? entering : staying).push(phi.operands[i], phi.operands[i + 1]);
    const joined = entries.length > 1 ? new Instruction(Op.phi, phi.type, entering) : undefined;
    if (joined !== undefined) insert(joined, preheader);
    setOperands(phi, [joined ?? entering[0], preheader, ...staying]);
  }
  insert(new Instruction(Op.br, VOID, [header]), preheader);
  for (const { terminator } of entries) {
    for (const [index, target] of terminator.operands.entries())
      if (target === header) setOperand(terminator, index, preheader);
  }
  return preheader;
}
