/**
 * Makes a call before a loop that makes it on every turn with the same arguments. Where the loop tests first and turns
 * out to have no turn, the call is wasted, which is all that happens.
 */
import { NO_ATTRIBUTES } from '../../src/ir/attributes.ts';
import { Builder } from '../../src/ir/builder.ts';
import { copyInstruction } from '../../src/ir/copy.ts';
import type { Dominators } from '../../src/ir/dominators.ts';
import { insert, move, setOperand } from '../../src/ir/editor.ts';
import { hasPlainEntries, type Loop, type Loops, preheaderOf } from '../../src/ir/loops.ts';
import { Op } from '../../src/ir/opcodes.ts';
import type { Block, Instruction, Value } from '../../src/ir/values.ts';
import { DEEPEST, inputsOf } from './arithmetic.ts';
import type { Body } from './body.ts';
import type { MathCall } from './calls.ts';
import type { Constants } from './constants.ts';
import type { Numbering } from './numbering.ts';

/** How many loops a call may leave. The cap keeps the time linear. */
const MOST_LEVELS = 32;

/** The time of `jn` and `yn` grows with the order, which may be anything in a loop that has no turn. */
const mayTakeLong = ({ entry, instruction }: MathCall): boolean =>
  (entry.operation === 'jn' || entry.operation === 'yn') && instruction.operands[1].kind !== 'constant';

/** Gives the calls that may now be made where they would not have been. */
export function hoistCalls(body: Body): Instruction[] {
  if (body.fn.blocks.length === 1) return [];
  const moves = new Planner(body).plan();
  if (moves.size === 0) return [];
  const speculated = [...moves].filter(([call, { header }]) => call.block !== header).map(([call]) => call);
  const preheaders = new Map<Loop, Preheader>();
  for (const [call, loop] of moves) {
    const preheader = preheaders.get(loop) ?? new Preheader(loop, body.dominators, preheaderOf(loop));
    preheaders.set(loop, preheader);
    preheader.take(call);
  }
  body.noteNewBlocks();
  return speculated;
}

/** Where the loop has no turn an argument may be poison, and LLVM leaves a branch on poison undefined. */
export function freezeArguments(
  speculated: readonly Instruction[],
  body: Body,
  constants: Constants,
  numbering: Numbering,
): void {
  for (const call of speculated.filter(({ isRemoved }) => !isRemoved)) {
    const builder = new Builder(body.context.module, call);
    for (const [index, arg] of inputsOf(call).entries()) {
      if (arg.kind === 'argument' || constants.isConstant(arg)) continue;
      const frozen = builder.add(Op.freeze, arg.type, [arg]);
      numbering.equate(frozen, arg);
      setOperand(call, index + 1, frozen);
    }
  }
}

/**
 * All that a call's arguments are computed from lies on one path of the dominator tree, so places on it are numbers:
 * those of `Dominators.placeOf`, and a half less for the spot just before a loop's header.
 */
class Planner {
  private readonly body: Body;
  private readonly loops: Loops;
  /** The first place at which each value could be had. */
  private readonly earliest = new Map<Instruction, number>();

  constructor(body: Body) {
    this.body = body;
    this.loops = body.loops;
  }

  plan(): Map<Instruction, Loop> {
    const moves = new Map<Instruction, Loop>();
    for (const call of this.body.pureCalls) {
      const loop = this.body.wants(call, 'exact') && !mayTakeLong(call) ? this.outermostLoop(call) : undefined;
      if (loop === undefined || !this.body.decide([call], 'exact', 'made before its loop')) continue;
      moves.set(call.instruction, loop);
      this.earliest.set(call.instruction, this.body.dominators.placeOf(loop.header) - 0.5);
    }
    return moves;
  }

  private outermostLoop(call: MathCall): Loop | undefined {
    let { block } = call.instruction;
    let loop = this.loops.innermost(block);
    if (loop === undefined) return undefined;
    const ready = this.readyAt(call.instruction, 0);
    let found: Loop | undefined;
    for (let level = 0; loop !== undefined && level < MOST_LEVELS; level++, loop = loop.parent) {
      if (ready >= this.body.dominators.placeOf(loop.header) || !this.loops.runsOnEveryTurn(block, loop)) break;
      if (hasPlainEntries(loop)) found = loop;
      block = loop.header;
    }
    return found;
  }

  private readyAt(instruction: Instruction, depth: number): number {
    return inputsOf(instruction).reduce((latest, input) => Math.max(latest, this.earliestOf(input, depth + 1)), -1);
  }

  private earliestOf(value: Value, depth: number): number {
    if (value.kind !== 'instruction') return -1;
    let place = this.earliest.get(value);
    if (place === undefined) {
      const own = this.body.dominators.placeOf(value.block);
      const isMovable = depth < DEEPEST && this.body.isMovable(value);
      place = isMovable ? Math.min(own, this.readyAt(value, depth)) : own;
      this.earliest.set(value, place);
    }
    return place;
  }
}

/** Computations are copied and not moved, since llc may fuse the originals with others that stay in the loop. */
class Preheader {
  private readonly block: Block;
  private readonly isInLoop: (block: Block) => boolean;
  private readonly copies = new Map<Instruction, Instruction>();

  constructor({ header }: Loop, dominators: Dominators, block: Block) {
    this.block = block;
    this.isInLoop = (other) => dominators.knows(other) && dominators.dominates(header, other);
  }

  take(call: Instruction): void {
    this.bringOperands(call);
    move(call, this.block, this.block.terminator);
  }

  /** Operands first, and without recursion: chains that were analysed in parts may be long. */
  private bringOperands(call: Instruction): void {
    const path = [call];
    for (let user = path.at(-1); user !== undefined; user = path.at(-1)) {
      const missing = user.operands.find(
        (operand): operand is Instruction =>
          operand.kind === 'instruction' && !this.copies.has(operand) && this.isInLoop(operand.block),
      );
      if (missing !== undefined) {
        path.push(missing);
        continue;
      }
      path.pop();
      const moved = user === call ? call : copyInstruction(user);
      if (moved !== call) insert(moved, this.block, this.block.terminator);
      for (const [index, operand] of user.operands.entries()) {
        const copy = operand.kind === 'instruction' ? this.copies.get(operand) : undefined;
        if (copy !== undefined) setOperand(moved, index, copy);
      }
      // A promise such as `noundef` held only where the call was.
      const argumentAttributes = moved.call?.argumentAttributes.map(() => NO_ATTRIBUTES) ?? [];
      moved.call &&= { ...moved.call, returnAttributes: NO_ATTRIBUTES, argumentAttributes };
      if (moved !== call) this.copies.set(user, moved);
    }
  }
}
