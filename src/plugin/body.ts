import { phisOf, predecessorsOf, reversePostorder } from '../ir/cfg.ts';
import { undefinedValue } from '../ir/constants.ts';
import type { IrFunction } from '../ir/globals.ts';
import { applyReplacements, instructionsOf } from '../ir/rewrite.ts';
import { Block, type Instruction, type Value } from '../ir/values.ts';
import { misuse } from './misuse.ts';

/** An instruction's place in its block. A link without an instruction marks the start or the end of a block. */
export interface Link {
  readonly instruction: Instruction | undefined;
  previous: Link | undefined;
  next: Link | undefined;
  run: Run;
}

/** What the links of one block share, so that a split need relabel only its shorter part. */
interface Run {
  block: Block;
}

interface Ends {
  readonly start: Link;
  readonly end: Link;
}

function join(first: Link, second: Link): void {
  first.next = second;
  second.previous = first;
}

function marker(run: Run): Link {
  return { instruction: undefined, previous: undefined, next: undefined, run };
}

/** A function's instructions as linked lists, which take an insertion or a removal in constant time. */
export class Body {
  readonly fn: IrFunction;
  isChanged = false;
  hasNewEdges = false;
  private readonly links = new Map<Instruction, Link>();
  private readonly ends = new Map<Block, Ends>();
  /** The order of the blocks; the entry block follows `undefined`. */
  private readonly followers = new Map<Block | undefined, Block | undefined>();
  private last: Block | undefined = undefined;

  constructor(fn: IrFunction) {
    this.fn = fn;
    for (const block of fn.blocks) {
      const { end } = this.addBlock(block);
      for (const instruction of block.instructions) this.insert(instruction, end);
    }
  }

  get entry(): Block | undefined {
    return this.followers.get(undefined);
  }

  blocks(): Block[] {
    const blocks: Block[] = [];
    for (let block = this.entry; block !== undefined; block = this.followers.get(block)) blocks.push(block);
    return blocks;
  }

  instructionsIn(block: Block): Instruction[] {
    const instructions: Instruction[] = [];
    for (let link = this.endsOf(block).start.next; link?.instruction; link = link.next)
      instructions.push(link.instruction);
    return instructions;
  }

  allInstructions(): Iterable<Instruction> {
    return this.links.keys();
  }

  terminatorOf(block: Block): Instruction | undefined {
    const last = this.endsOf(block).end.previous?.instruction;
    return last?.opcode.isTerminator ? last : undefined;
  }

  linkOf(instruction: Instruction): Link {
    return this.links.get(instruction) ?? misuse(`this ${instruction.opcode.name} has been removed`);
  }

  endsOf(block: Block): Ends {
    return this.ends.get(block) ?? misuse('the block is in another function');
  }

  addBlock(block: Block, after: Block | undefined = this.last): Ends {
    const run = { block };
    const ends = { start: marker(run), end: marker(run) };
    join(ends.start, ends.end);
    this.ends.set(block, ends);
    this.followers.set(block, this.followers.get(after));
    this.followers.set(after, block);
    if (after === this.last) this.last = block;
    return ends;
  }

  insert(instruction: Instruction, before: Link): void {
    const link: Link = { instruction, previous: undefined, next: undefined, run: before.run };
    if (before.previous !== undefined) join(before.previous, link);
    join(link, before);
    this.links.set(instruction, link);
  }

  /** The link keeps its `next`, so that a builder which stands before it can move on. */
  remove(instruction: Instruction): void {
    const link = this.linkOf(instruction);
    if (link.previous !== undefined && link.next !== undefined) join(link.previous, link.next);
    link.previous = undefined;
    this.links.delete(instruction);
  }

  /** Moves `first` and what follows it to a new block. */
  split(first: Instruction): Block {
    const link = this.linkOf(first);
    const { run } = link;
    const [head, tail] = [run.block, new Block()];
    const old = this.endsOf(head);
    const fresh = this.addBlock(tail, head);
    join(link.previous ?? old.start, fresh.end);
    join(fresh.start, link);
    this.ends.set(head, { start: old.start, end: fresh.end });
    this.ends.set(tail, { start: fresh.start, end: old.end });

    let [inHead, inTail]: (Link | undefined)[] = [old.start, fresh.start];
    while (inHead !== undefined && inTail !== undefined) [inHead, inTail] = [inHead.next, inTail.next];
    const isHeadShorter = inHead === undefined;
    const shorter = { block: isHeadShorter ? head : tail };
    run.block = isHeadShorter ? tail : head;
    fresh.start.run = run;
    fresh.end.run = run;
    for (let at: Link | undefined = isHeadShorter ? old.start : fresh.start; at; at = at.next) at.run = shorter;
    return tail;
  }

  /** Writes the lists back. */
  commit(): void {
    if (!this.isChanged) return;
    const blocks = this.blocks();
    for (const block of blocks) block.instructions = this.instructionsIn(block);
    this.fn.blocks = blocks;
    // The verifier reports an unfinished block.
    if (this.hasNewEdges && blocks.every((block: Block) => this.terminatorOf(block))) dropLostEdges(this.fn);
  }
}

function dropLostEdges(fn: IrFunction): void {
  const reached = new Set(reversePostorder(fn));
  const isKept = (block: Block): boolean => reached.has(block);
  if (fn.blocks.every((block: Block) => isKept(block) || !block.isAddressTaken)) {
    for (const lost of instructionsOf(fn.blocks.filter((block: Block) => !isKept(block)))) {
      lost.replacement = undefinedValue(lost.type);
    }
    fn.blocks = fn.blocks.filter(isKept);
  }
  const predecessors = predecessorsOf(fn.blocks);
  for (const block of fn.blocks) for (const phi of phisOf(block)) keepEdges(phi, predecessors[block.slot]);
  applyReplacements(fn);
}

function keepEdges(phi: Instruction, predecessors: readonly Block[]): void {
  const edges = new Map<Value, number>();
  for (const block of predecessors) edges.set(block, (edges.get(block) ?? 0) + 1);
  const kept: Value[] = [];
  // From the end, so that an entry which the plugin added beats an older one for the same block.
  for (let i = phi.operands.length - 1; i > 0; i -= 2) {
    const left = edges.get(phi.operands[i]) ?? 0;
    if (left > 0) kept.push(phi.operands[i], phi.operands[i - 1]);
    edges.set(phi.operands[i], left - 1);
  }
  phi.operands = kept.reverse();
}
