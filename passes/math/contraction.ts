/**
 * Keeps llc fusing the same products of the user's as it would with no simplification. An inlined call that branches
 * splits its block, and before llc fuses it merges equal computations and moves some. So taking a
 * call away, or copying its argument, could change the user's own results. This works out, before the first change,
 * which calls and computations have to stay where they are, and where a call that goes has to leave a block's end.
 */
import { instructionsOf, predecessorsOf } from '../../src/ir/cfg.ts';
import { floatValue } from '../../src/ir/constants.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import type { Loops } from '../../src/ir/loops.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { usersOf } from '../../src/ir/uses.ts';
import type { Block, Instruction, Value } from '../../src/ir/values.ts';
import { DEEPEST, inputsOf, isArithmetic } from './arithmetic.ts';
import type { Calls } from './calls.ts';
import { callsThatHoldCode, maySinkInLoop } from './code-motion.ts';
import { fusibleProductIn, isFusibleSum, productsOf, sourceOf } from './fusion.ts';
import { Numbering } from './numbering.ts';

/** A stretch of a block with no call in it that branches. */
interface Stretch {
  /** The first of the blocks that run into one another with no choice, which llc may or may not join. */
  readonly chain: Block;
  /** How many calls before it have a branch once they are inlined. */
  readonly branching: number;
}

/** Products that llc may find equal, and so compute once. */
interface EqualProducts {
  readonly products: Instruction[];
  readonly sums: Instruction[];
  /** The calls whose code has such a product too. */
  readonly calls: Instruction[];
}

const isSlot = (pointer: Value): boolean =>
  pointer.kind === 'instruction' &&
  (pointer.opcode === Op.alloca || (pointer.opcode === Op.getelementptr && isAlloca(pointer.operands[0])));
const isAlloca = (value: Value): boolean => value.kind === 'instruction' && value.opcode === Op.alloca;
/** llc keeps stack slots in registers, so it may see a product here. */
const isLoadOfSlot = (value: Value): boolean =>
  value.kind === 'instruction' && value.opcode === Op.load && isSlot(value.operands[0]);

export class Contraction {
  private readonly calls: Calls;
  /** What must stay as it is. */
  private readonly pinned = new Set<Instruction>();
  /** Calls that llc must not find equal to another, since it would then share a product of their result. */
  private readonly distinct = new Set<Instruction>();
  /** Sums whose product may or may not be fused with them, and would be if they were computed elsewhere. */
  private readonly unsettled = new Set<Instruction>();
  /** Products that llc would take from a copy, away from a sum that stays. */
  private readonly anchored = new Set<Instruction>();
  /** The calls whose branch comes between a product and a sum. */
  private readonly separating = new Set<Instruction>();
  private readonly stretches = new Map<Instruction, Stretch>();
  /** The calls that branch, a chain at a time. */
  private readonly branching: Instruction[] = [];
  /** For an index into `branching`, the end of the calls from there on that come between a product and a sum. */
  private readonly spanEnds: number[] = [];
  /** The products of a value and a constant, by `scalingKey`, each with the number of what gives the constant. */
  private readonly scalings = new Map<string, number>();
  private readonly constants = new Map<Value, boolean>();
  /** Values that llc is sure to find equal, and those that it may, once equal calls are merged. */
  private readonly surely = new Numbering(isArithmetic);
  private readonly possibly: Numbering;

  constructor(fn: IrFunction, loops: Loops, calls: Calls) {
    this.calls = calls;
    const isFollowed = (at: Instruction): boolean => at.opcode === Op.load || this.isComputed(at);
    this.possibly = new Numbering(isFollowed, false);
    const sums = instructionsOf(fn, isFusibleSum);
    if (sums.length === 0) return;
    const predecessors = predecessorsOf(fn.blocks);
    const follows = (block: Value): boolean =>
      block.kind === 'block' &&
      predecessors[block.slot].length === 1 &&
      predecessors[block.slot][0].terminator.operands.length === 1;
    for (const block of fn.blocks) if (!follows(block)) this.surveyChain(block, follows);
    for (const call of callsThatHoldCode(fn.blocks, predecessors, calls, loops)) this.pinned.add(call);
    for (const sum of sums)
      if (maySinkInLoop(sum, loops))
        for (const term of sum.operands)
          if (term.kind === 'instruction' && calls.known.has(term)) this.pinned.add(term);
    this.guardSums(sums);
    this.guardProducts(this.findEqualProducts(fn, sums));
    this.guardSpans();
  }

  /** `staysDistinct` says that the change cannot make its result the same value as another call's. */
  mayChange(instruction: Instruction, staysDistinct: boolean): boolean {
    return !this.pinned.has(instruction) && (staysDistinct || !this.distinct.has(instruction));
  }

  /** Whether it gives the same result wherever it is computed, along with its products. */
  isSettled(instruction: Instruction): boolean {
    return !this.unsettled.has(instruction);
  }

  /** Whether a copy of it earlier in the function changes nothing. */
  mayCopy(instruction: Instruction): boolean {
    return this.isSettled(instruction) && !this.anchored.has(instruction);
  }

  get hasSums(): boolean {
    return this.stretches.size > 0;
  }

  /** Whether this value in a call's place would make a product equal to another. It counts as taken from then on. */
  repeatsProduct(call: Instruction, value: number): boolean {
    const products = this.hasSums ? usersOf(call).filter(({ opcode }) => opcode === Op.fmul) : [];
    const keys = products.map(({ operands }) => this.scalingKey(operands[operands[0] === call ? 1 : 0], value));
    if (keys.some((key) => (this.scalings.get(key) ?? this.possibly.numberOf(call)) !== this.possibly.numberOf(call)))
      return true;
    for (const key of keys) this.scalings.set(key, this.possibly.numberOf(call));
    return false;
  }

  separatesProductFromSum(call: Instruction): boolean {
    return this.separating.has(call);
  }

  private scalingKey(factor: Value, constant: number): string {
    return `${this.possibly.numberOf(factor)} ${constant}`;
  }

  private isComputed(instruction: Instruction): boolean {
    return this.calls.known.has(instruction) || isArithmetic(instruction);
  }

  private surveyChain(chain: Block, follows: (block: Value) => boolean): void {
    const { known, branches } = this.calls;
    const stored: Instruction[] = [];
    for (let block: Value | undefined = chain; block?.kind === 'block'; ) {
      let here: Stretch = { chain, branching: this.branching.length };
      for (let at: Instruction | undefined = block.first; at !== undefined; at = at.next) {
        const { opcode } = at;
        const call = opcode === Op.call ? known.get(at) : undefined;
        if (call !== undefined && branches(call)) here = { chain, branching: this.branching.push(at) };
        if (call !== undefined || opcode === Op.fmul || isFusibleSum(at)) this.stretches.set(at, here);
        const product = opcode === Op.store && isSlot(at.operands[1]) && fusibleProductIn(at.operands[0]);
        if (product) stored.push(product);
      }
      block = block.terminator.operands.find(follows);
    }
    // Any later sum may be the one that gets such a product.
    for (const product of stored) {
      const from = this.stretches.get(product);
      this.anchored.add(product);
      if (from?.chain === chain) this.addSpan(from.branching, this.branching.length);
    }
  }

  private guardSums(sums: readonly Instruction[]): void {
    const visited = new Set<Instruction>();
    const contested = new Set<Instruction>();
    for (const sum of sums) {
      const products = productsOf(sum);
      const isApart = products.some((product) => this.stretches.get(product) !== this.stretches.get(sum));
      if (isApart || sum.operands.map(sourceOf).some(isLoadOfSlot)) this.unsettled.add(sum);
      for (const product of products) {
        // llc would work the product out and round it, where it would have fused it.
        if (this.mayBeConstant(product)) this.pinCallsBehind(product, visited);
        // A factor that comes to 1 would be dropped, and the product behind it fused instead.
        if (product.operands.some(fusibleProductIn)) {
          const inputs = product.operands.flatMap((factor) =>
            factor.kind === 'instruction' && this.mayBeConstant(factor) ? inputsOf(factor) : [],
          );
          for (const input of inputs) this.pinCallsBehind(input, visited);
        }
        if (products.length > 1 && !isApart) contested.add(product);
      }
    }
    // Of two products, llc fuses the one with fewer uses in its block, and an inlined call has many.
    const chainOf = (instruction: Instruction): Block | undefined => this.stretches.get(instruction)?.chain;
    for (const product of contested)
      for (const user of usersOf(product)) if (chainOf(user) === chainOf(product)) this.pinned.add(user);
  }

  private findEqualProducts(fn: IrFunction, sums: readonly Instruction[]): EqualProducts[] {
    // Cantor's pairing, of the two numbers in their order.
    const keyOf = (factors: readonly Value[]): number => {
      const a = this.possibly.numberOf(factors[0]);
      const b = this.possibly.numberOf(factors[1]);
      return ((a + b) * (a + b + 1)) / 2 + Math.min(a, b);
    };
    const groups = new Map<number, EqualProducts>();
    for (const sum of sums) {
      for (const key of productsOf(sum).map(({ operands }) => keyOf(operands))) {
        if (!groups.has(key)) groups.set(key, { products: [], sums: [], calls: [] });
        groups.get(key)?.sums.push(sum);
      }
    }
    for (const product of instructionsOf(fn, ({ opcode }) => opcode === Op.fmul)) {
      const { operands } = product;
      groups.get(keyOf(operands))?.products.push(product);
      const [literal, factor] = operands[0].kind === 'constant' ? operands : operands.toReversed();
      const value = floatValue(literal);
      if (value !== undefined) this.scalings.set(this.scalingKey(factor, value), this.possibly.numberOf(literal));
    }
    const inLibrary = new Map<IrFunction, Instruction[]>();
    for (const { instruction, callee } of this.calls.known.values()) {
      if (!inLibrary.has(callee)) inLibrary.set(callee, instructionsOf(callee, isProductOfParameters));
      const passed = (factor: Value): Value =>
        factor.kind === 'argument' ? instruction.operands[callee.parameters.indexOf(factor) + 1] : factor;
      for (const { operands } of inLibrary.get(callee) ?? [])
        groups.get(keyOf(operands.map(passed)))?.calls.push(instruction);
    }
    return [...groups.values()];
  }

  private guardProducts(groups: readonly EqualProducts[]): void {
    const counts = new Map<number, number>();
    const numbers = [...this.calls.known.keys()].map((call) => this.possibly.numberOf(call));
    for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
    const hasEqual = (call: Instruction): boolean => counts.get(this.possibly.numberOf(call)) !== 1;
    const visited = new Set<Instruction>();
    const keepDistinct = (root: Instruction): void => {
      for (const call of this.callsBehind(root, visited)) if (hasEqual(call)) this.distinct.add(call);
    };
    const isUnused = (instruction: Instruction): boolean => this.calls.unused.has(instruction);
    let hasUnusedUses = false;
    for (const group of groups.filter((each) => !this.isSelfContained(each))) {
      const { products, sums, calls } = group;
      for (const product of products) this.anchored.add(product);
      hasUnusedUses ||=
        !sums.every(isUnused) && products.some((each) => isUnused(each) || usersOf(each).some(isUnused));
      this.addSpans([...products, ...calls], sums);
      // Two sums of one product that become equal leave it with one use, which llc 22 then fuses.
      if (sums.length > 1) for (const sum of sums) keepDistinct(sum);
      if (products.length + calls.length === 1) continue;
      for (const sum of sums) this.unsettled.add(sum);
      for (const call of calls) this.pinned.add(call);
      for (const product of products) keepDistinct(product);
    }
    // llc 22 fuses a product that has one use, wherever that is, and it may count those that nothing needs.
    if (hasUnusedUses) for (const instruction of this.calls.unused) this.pinned.add(instruction);
  }

  /** Each product serves only a sum beside it, and the sums are equal if the products are. So all are fused alike. */
  private isSelfContained({ products, sums, calls }: EqualProducts): boolean {
    if (calls.length > 0 || products.length !== sums.length) return false;
    // llc drops an unused sum, but may first let its product stand for an equal one.
    if (sums.length > 1 && sums.some((sum) => this.calls.unused.has(sum))) return false;
    const shapes = products.map((product) => {
      const [sum, ...others] = usersOf(product);
      if (others.length > 0 || sum === undefined || !productsOf(sum).includes(product) || !this.isSettled(sum))
        return undefined;
      const terms = sum.operands.map((term) => (term === product ? 'product' : this.surely.numberOf(term)));
      return `${sum.opcode.name} ${terms}`;
    });
    return shapes.every((shape) => shape !== undefined && shape === shapes[0]);
  }

  /** In each chain, notes the calls between the first of `starts` and the last of `ends`. */
  private addSpans(starts: readonly Instruction[], ends: readonly Instruction[]): void {
    const firsts = new Map<Block, number>();
    for (const { chain, branching } of starts.flatMap((start) => this.stretches.get(start) ?? []))
      firsts.set(chain, Math.min(firsts.get(chain) ?? branching, branching));
    for (const { chain, branching } of ends.flatMap((end) => this.stretches.get(end) ?? []))
      this.addSpan(firsts.get(chain) ?? branching, branching);
  }

  private addSpan(start: number, end: number): void {
    this.spanEnds[start] = Math.max(this.spanEnds[start] ?? 0, end);
  }

  private guardSpans(): void {
    const visited = new Set<Instruction>();
    let end = 0;
    for (const [index, call] of this.branching.entries()) {
      end = Math.max(end, this.spanEnds[index] ?? 0);
      if (index >= end) continue;
      const constants = inputsOf(call).filter((input) => this.mayBeConstant(input));
      const mayLoseBranch = this.calls.unused.has(call) || constants.length > 0;
      (mayLoseBranch ? this.pinned : this.separating).add(call);
      // llc would fold the branch if it were given the value of such an argument.
      for (const input of constants) this.pinCallsBehind(input, visited);
    }
  }

  private pinCallsBehind(root: Value, visited: Set<Instruction>): void {
    if (root.kind === 'instruction') for (const call of this.callsBehind(root, visited)) this.pinned.add(call);
  }

  /** The calls that `root` is computed from, without those that an earlier walk with the same set has found. */
  private callsBehind(root: Instruction, visited: Set<Instruction>): Instruction[] {
    const found: Instruction[] = [];
    const waiting = [root];
    for (const instruction of waiting) {
      if (visited.has(instruction) || !this.isComputed(instruction)) continue;
      visited.add(instruction);
      if (this.calls.known.has(instruction)) found.push(instruction);
      for (const input of inputsOf(instruction)) if (input.kind === 'instruction') waiting.push(input);
    }
    return found;
  }

  private mayBeConstant(value: Value, depth = 0): boolean {
    if (value.kind !== 'instruction') return value.kind === 'constant';
    let isConstant = this.constants.get(value);
    if (isConstant === undefined) {
      const isFollowed = depth < DEEPEST && this.isComputed(value);
      isConstant = isFollowed && inputsOf(value).every((input) => this.mayBeConstant(input, depth + 1));
      this.constants.set(value, isConstant);
    }
    return isConstant;
  }
}

function isProductOfParameters({ opcode, operands }: Instruction): boolean {
  return opcode === Op.fmul && operands.every(({ kind }) => kind !== 'instruction');
}
