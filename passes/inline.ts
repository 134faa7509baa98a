/**
 * Inlines the functions that `--inline` selects, and folds what their constant arguments and results decide.
 * Recursion, `noinline` and the caps on growth stop it, and the call stays.
 */

import type { Settings } from '../src/core/settings.ts';
import { attributeValue, hasAttribute, withoutAttributes } from '../src/ir/attributes.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import { DataLayout } from '../src/ir/layout.ts';
import { locationOnly } from '../src/ir/metadata.ts';
import type { Module } from '../src/ir/module.ts';
import { flushesDenormals } from '../src/ir/nvvm.ts';
import { Op } from '../src/ir/opcodes.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import { mentions } from '../src/ir/summary.ts';
import { sameType } from '../src/ir/types.ts';
import type { Block, Instruction } from '../src/ir/values.ts';
import { foldFunction } from './fold.ts';
import { canCopyArguments } from './inlining/by-value.ts';
import { type Chooser, Expansion, mayFoldIn } from './inlining/expansion.ts';
import { canBePrintedInline, isAlreadyRegular, wrapperOf } from './inlining/flatten.ts';
import { type Plan, planInlining } from './inlining/plan.ts';
import type { Pass, PassContext } from './pass.ts';

/** How many instructions inlining may add to a module. */
const GROWTH_CAP = 2_000_000;

/** A caller keeps one of these only if all that is inlined into it has it too. */
const RELAXING_ATTRIBUTES = [
  'unsafe-fp-math',
  'approx-func-fp-math',
  'less-precise-fpmad',
  'no-infs-fp-math',
  'no-nans-fp-math',
  'no-signed-zeros-fp-math',
];

export const inline: Pass = {
  name: 'inline',
  run(module: Module, { options }: PassContext): void {
    if (options.inline === 'none') return;
    const plan = planInlining(module, liveGlobals(module, options.keep), options);
    const inliner = new Inliner(module, plan, options);
    const needed = new Set(plan.pinned);
    for (const fn of plan.callersFirst) {
      // Its every call has been inlined, so it is about to be removed.
      if (!needed.has(fn.symbol) && plan.sizes.has(fn.symbol)) continue;
      if (inliner.usesInlined(fn)) inliner.expand(fn);
      for (const callee of fn.summary.calls.keys()) needed.add(callee);
    }
  },
};

/** Gives the function that may be inlined at a call, if any. */
type Candidates = (call: Instruction) => IrFunction | undefined;

class Inliner {
  private readonly module: Module;
  private readonly plan: Plan;
  private readonly options: Settings;
  private readonly layout: DataLayout;
  /** For each library function, the body that the printer can write in, if it has one. */
  private readonly printable = new Map<IrFunction, IrFunction | undefined>();
  private room: number = GROWTH_CAP;

  constructor(module: Module, plan: Plan, options: Settings) {
    this.module = module;
    this.plan = plan;
    this.options = options;
    this.layout = new DataLayout(module);
  }

  expand(caller: IrFunction): void {
    const candidateAt = this.candidatesFor(caller);
    const inlined = new Set<IrFunction>();
    const copiedAt = (call: Instruction): IrFunction | undefined => {
      const callee = candidateAt(call);
      return callee === undefined || this.bodyToPrint(call, callee) !== undefined ? undefined : callee;
    };
    const isCopied = (instruction: Instruction): boolean =>
      instruction.opcode === Op.call && copiedAt(instruction) !== undefined;
    if (caller.blocks.some((block: Block) => block.instructions.some(isCopied))) {
      this.copyCallees(caller, (call: Instruction, isNested: boolean) => {
        const callee = copiedAt(call);
        // A nested call was paid for with the one that brought it in.
        if (callee === undefined || (!isNested && !this.pay(callee))) return undefined;
        inlined.add(callee);
        return callee;
      });
    }
    if (this.options.printerInlines) this.markLibraryCalls(caller, candidateAt, inlined);
    const lost = RELAXING_ATTRIBUTES.filter(
      (name: string) =>
        attributeValue(caller.attributes, name) === 'true' &&
        [...inlined].some((callee: IrFunction) => attributeValue(callee.attributes, name) !== 'true'),
    );
    if (lost.length > 0) caller.attributes = withoutAttributes(caller.attributes, lost);
  }

  private copyCallees(caller: IrFunction, choose: Chooser): void {
    new Expansion(caller, this.module, this.layout, choose).run();
    if (caller.needsFolding) foldFunction(caller);
  }

  /** Leaves the copying to the printer, which does it many times faster. */
  private markLibraryCalls(caller: IrFunction, candidateAt: Candidates, inlined: Set<IrFunction>): void {
    const bodies = new Set<IrFunction>();
    for (const { instructions } of caller.blocks) {
      for (let i = 0; i < instructions.length; i++) {
        const instruction = instructions[i];
        const callee = instruction.opcode === Op.call ? candidateAt(instruction) : undefined;
        const body = callee && this.bodyToPrint(instruction, callee);
        if (callee === undefined || body === undefined || !this.pay(callee)) continue;
        instruction.call = instruction.call && { ...instruction.call, inlined: body };
        instruction.name = '';
        instruction.attachments = locationOnly(instruction.attachments);
        bodies.add(body);
        inlined.add(callee);
      }
    }
    caller.inlinedFunctions = [...bodies];
    caller.markChanged();
  }

  private bodyToPrint(call: Instruction, callee: IrFunction): IrFunction | undefined {
    if (!this.options.printerInlines || callee.symbol.origin !== 'libdevice' || mayFoldIn(callee, call.operands))
      return undefined;
    if (!this.printable.has(callee)) {
      const body = this.regularBody(callee);
      this.printable.set(callee, canBePrintedInline(body) ? body : undefined);
    }
    return this.printable.get(callee);
  }

  private regularBody(fn: IrFunction): IrFunction {
    if (!this.usesInlined(fn) && isAlreadyRegular(fn)) return fn;
    const wrapper = wrapperOf(fn, this.module);
    this.copyCallees(wrapper, this.candidatesFor(wrapper));
    return wrapper;
  }

  usesInlined(fn: IrFunction): boolean {
    return mentions(fn, (global: Global) => this.plan.sizes.has(global));
  }

  /** Says whether the cap leaves room for one more copy. */
  private pay({ symbol, summary }: IrFunction): boolean {
    const cost = (this.plan.sizes.get(symbol) ?? 0) - (this.plan.moved.has(symbol) ? summary.size : 0);
    if (cost > this.room) return false;
    this.room -= cost;
    return true;
  }

  private candidatesFor(caller: IrFunction): Candidates {
    const suits = new Map<IrFunction, boolean>();
    return ({ operands, call }: Instruction): IrFunction | undefined => {
      const target = operands[0];
      const callee = target.kind === 'global' && this.plan.sizes.has(target) ? target.asFunction : undefined;
      if (callee === undefined || call === undefined || call.inlined !== undefined) return undefined;
      const isPlain = sameType(call.signature, callee.valueType) && call.bundles.length === 0;
      if (!isPlain || hasAttribute(call.attributes, 'noinline')) return undefined;
      if (!suits.has(callee)) suits.set(callee, this.keepsItsResults(callee, caller));
      return suits.get(callee) ? callee : undefined;
    };
  }

  /** Denormal and strict modes belong to a whole function, so code cannot move into one with other modes. */
  private keepsItsResults(callee: IrFunction, caller: IrFunction): boolean {
    if (hasAttribute(caller.attributes, 'strictfp') || !canCopyArguments(callee, this.layout)) return false;
    const flushes = flushesDenormals(caller);
    if (flushes === flushesDenormals(callee)) return true;
    return flushes && callee.symbol.origin !== 'input' && this.options.reflect.get('__CUDA_FTZ') !== 0;
  }
}
