/** One function while its math is simplified: its calls, and whether each may be changed. */
import { hasAttribute } from '../../src/ir/attributes.ts';
import { Dominators } from '../../src/ir/dominators.ts';
import { hasFlag } from '../../src/ir/flags.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { Loops } from '../../src/ir/loops.ts';
import { Op } from '../../src/ir/opcodes.ts';
import type { Instruction } from '../../src/ir/values.ts';
import { findUnused, mustStay } from '../folding/cleanup.ts';
import { areCompatible, mergeAttributes } from '../inlining/attributes.ts';
import { isArithmetic } from './arithmetic.ts';
import { BlockEnds } from './block-ends.ts';
import type { Context, MathCall, MathCalls } from './calls.ts';
import { Contraction } from './contraction.ts';
import { couldExposeProduct, isFusibleSum } from './fusion.ts';
import type { Remarks } from './remarks.ts';

/** The least mode that makes a rewrite. */
export type Level = 'exact' | 'bounded';

/** What llc makes of such arithmetic depends on the code around it. With `afn` too, its last bits are not asked for. */
const mayBeRearranged = (instruction: Instruction): boolean =>
  (hasFlag(instruction, 'reassoc') || hasFlag(instruction, 'arcp')) && !hasFlag(instruction, 'afn');

export class Body {
  readonly fn: IrFunction;
  readonly context: Context;
  /** See `noteNewBlocks`. */
  dominators: Dominators;
  isChanged = false;
  /** The instructions that nothing needed at the start. */
  readonly unused: ReadonlySet<Instruction>;
  readonly blockEnds: BlockEnds;
  private readonly firstDominators: Dominators;
  private readonly known = new Map<Instruction, MathCall>();
  private readonly remarks: Remarks | undefined;
  private readonly compatibility = new Map<IrFunction, boolean>();
  private knownLoops: Loops | undefined;
  private knownContraction: Contraction | undefined;

  constructor(fn: IrFunction, context: Context, recognizer: MathCalls, remarks: Remarks | undefined) {
    this.fn = fn;
    this.context = context;
    this.remarks = remarks;
    this.blockEnds = new BlockEnds(context.module);
    this.dominators = new Dominators(fn);
    this.firstDominators = this.dominators;
    for (const block of this.dominators.preorder) {
      for (let at = block.first; at !== undefined; at = at.next) {
        const call = at.opcode === Op.call ? recognizer.recognize(at, fn) : undefined;
        if (call !== undefined) this.known.set(at, call);
      }
    }
    this.unused = new Set(this.findUnused());
  }

  get loops(): Loops {
    this.knownLoops ??= new Loops(this.fn, this.dominators);
    return this.knownLoops;
  }

  /** Whoever changes the blocks calls this. */
  noteNewBlocks(): void {
    this.dominators = new Dominators(this.fn);
    this.knownLoops = undefined;
  }

  /** Those that are left, in the order of a walk of the dominator tree as it was at the start. */
  get calls(): MathCall[] {
    return [...this.known.values()].filter(({ instruction }) => !instruction.isRemoved);
  }

  /** Of those, the ones that touch no memory and whose result is needed. */
  get pureCalls(): MathCall[] {
    return this.calls.filter(({ entry, instruction }) => entry.isPure && !this.unused.has(instruction));
  }

  /** The same, in the order of a walk of the dominator tree as it is now. */
  pureCallsByDominance(): MathCall[] {
    if (this.dominators === this.firstDominators) return this.pureCalls;
    const pure = new Set(this.pureCalls);
    const calls = this.dominators.preorder.flatMap((block) =>
      block.instructions.flatMap((at) => this.known.get(at) ?? []),
    );
    return calls.filter((call) => pure.has(call));
  }

  /** It is first asked for before the first change. */
  private get contraction(): Contraction {
    this.knownContraction ??= new Contraction(this.fn, this.loops, {
      known: this.known,
      unused: this.unused,
      branches: (call) => call.hasBranches && this.willBeInlined(call),
    });
    return this.knownContraction;
  }

  /** Whether the user's computation may stand for an equal one elsewhere. */
  isRepeatable(instruction: Instruction): boolean {
    if (!isArithmetic(instruction)) return false;
    if (!this.keepsUsersBits || instruction.flags === '') return true;
    return !mayBeRearranged(instruction) && (!isFusibleSum(instruction) || this.contraction.isSettled(instruction));
  }

  /** Whether it may be copied to an earlier place. */
  isMovable(instruction: Instruction): boolean {
    if (!this.isRepeatable(instruction)) return false;
    return !this.keepsUsersBits || instruction.opcode !== Op.fmul || this.contraction.mayCopy(instruction);
  }

  private get keepsUsersBits(): boolean {
    return this.context.options.simplifyMath !== 'bounded';
  }

  /** `isKept` tells what counts as needed although nothing uses it. */
  findUnused(isKept: (instruction: Instruction) => boolean = () => false): Instruction[] {
    return findUnused(this.fn, (instruction) => {
      if (isKept(instruction)) return true;
      if (instruction.opcode !== Op.call) return mustStay(instruction);
      const call = this.known.get(instruction);
      return call === undefined ? !isArithmetic(instruction) : !call.entry.isPure;
    });
  }

  /** Whether llc might fuse the user's arithmetic otherwise without it. */
  isPinned(instruction: Instruction, staysDistinct = false): boolean {
    return this.keepsUsersBits && !this.contraction.mayChange(instruction, staysDistinct);
  }

  /** The same, for putting this constant in a call's place. */
  isPinnedAgainst(call: Instruction, value: number): boolean {
    return couldExposeProduct(call, value) || (this.keepsUsersBits && this.contraction.repeatsProduct(call, value));
  }

  /** Whether llc has any of the user's arithmetic to fuse, and must go on fusing the same. */
  get hasFusionToKeep(): boolean {
    return this.keepsUsersBits && this.contraction.hasSums;
  }

  /** Whether a rewrite is worth looking for: it may be made, or else a remark would name it. */
  wants({ mode }: MathCall, level: Level): boolean {
    return mode === level || mode === 'bounded' || this.remarks !== undefined;
  }

  /**
   * Says whether a rewrite of these calls may be made, and remarks on it either way. `outcome` follows "is" or "would
   * be". The caller then has to make it. `staysDistinct` is as for `Contraction.mayChange`.
   */
  decide(calls: readonly MathCall[], level: Level, outcome: string, staysDistinct = false): boolean {
    const isExact = calls.some(({ mode }) => mode !== 'bounded');
    const isPinned =
      isExact && level === 'exact' && calls.some(({ instruction }) => this.isPinned(instruction, staysDistinct));
    const needed = isPinned ? 'bounded' : level;
    if (!calls.every(({ mode }) => mode === needed || mode === 'bounded')) {
      this.remark(calls[0], `would be ${outcome} with --simplify-math=${needed}`);
      return false;
    }
    for (const call of this.keepsUsersBits ? calls : []) {
      // Asking also makes sure that the function is surveyed before it changes.
      if (this.contraction.separatesProductFromSum(call.instruction) && isExact) this.blockEnds.mark(call.instruction);
      // Inlining the call would have taken licences such as "unsafe-fp-math" from the caller.
      if (this.willBeInlined(call)) mergeAttributes(this.fn, call.callee);
    }
    this.remark(calls[0], `is ${outcome}`);
    this.isChanged = true;
    return true;
  }

  remark({ instruction, entry }: MathCall, text: string): void {
    this.remarks?.add(this.fn, instruction, `this call of '${entry.name}' ${text}`);
  }

  private willBeInlined({ callee, instruction }: MathCall): boolean {
    const { inline, reflect } = this.context.options;
    if (inline === 'none' || hasAttribute(instruction.call?.attributes ?? [], 'noinline')) return false;
    if (!this.compatibility.has(callee))
      this.compatibility.set(
        callee,
        !hasAttribute(callee.attributes, 'noinline') && areCompatible(this.fn, callee, reflect),
      );
    return this.compatibility.get(callee) === true;
  }
}
