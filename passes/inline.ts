/**
 * Inlines the functions that `--inline` selects, and folds what their constant arguments and results decide.
 * Recursion, `noinline` and the caps on growth stop it, and the call stays.
 */
import { attributeValue, hasAttribute, withoutAttributes } from '../src/ir/attributes.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import { DataLayout } from '../src/ir/layout.ts';
import type { Module } from '../src/ir/module.ts';
import { flushesDenormals } from '../src/ir/nvvm.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import { sameType } from '../src/ir/types.ts';
import type { Instruction } from '../src/ir/values.ts';
import { mentions } from '../src/link/calls.ts';
import { foldFunction } from './fold.ts';
import { canCopyArguments } from './inlining/by-value.ts';
import { type Chooser, Expansion } from './inlining/expansion.ts';
import { type Plan, planInlining } from './inlining/plan.ts';
import type { Pass, PassContext } from './pass.ts';

/** How many instructions inlining may add to a module. */
const GROWTH_CAP = 1_000_000;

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
    const inliner = new Inliner(module, plan, options.reflect.get('__CUDA_FTZ') !== 0);
    const needed = new Set(plan.pinned);
    for (const fn of plan.callersFirst) {
      // Its every call has been inlined, so it is about to be removed.
      if (!needed.has(fn.symbol) && plan.sizes.has(fn.symbol)) continue;
      if (mentions(fn, (global: Global) => plan.sizes.has(global))) inliner.expand(fn);
      for (const callee of fn.summary.calls.keys()) needed.add(callee);
    }
  },
};

class Inliner {
  private readonly module: Module;
  private readonly plan: Plan;
  private readonly layout: DataLayout;
  private readonly libraryExpectsFlushing: boolean;
  private room: number = GROWTH_CAP;

  constructor(module: Module, plan: Plan, libraryExpectsFlushing: boolean) {
    this.module = module;
    this.plan = plan;
    this.layout = new DataLayout(module);
    this.libraryExpectsFlushing = libraryExpectsFlushing;
  }

  expand(caller: IrFunction): void {
    const expansion = new Expansion(caller, this.module, this.layout, this.chooserFor(caller));
    expansion.run();
    const callees = [...expansion.inlined];
    const lost = RELAXING_ATTRIBUTES.filter(
      (name: string) =>
        attributeValue(caller.attributes, name) === 'true' &&
        callees.some((callee: IrFunction) => attributeValue(callee.attributes, name) !== 'true'),
    );
    if (lost.length > 0) caller.attributes = withoutAttributes(caller.attributes, lost);
    if (caller.needsFolding) foldFunction(caller);
  }

  private chooserFor(caller: IrFunction): Chooser {
    const suits = new Map<IrFunction, boolean>();
    return ({ operands: [target], call }: Instruction, isNested: boolean): IrFunction | undefined => {
      const size = target.kind === 'global' ? this.plan.sizes.get(target) : undefined;
      const callee = size !== undefined && target.kind === 'global' ? target.asFunction : undefined;
      if (size === undefined || callee === undefined || call === undefined) return undefined;
      if (
        !sameType(call.signature, callee.valueType) ||
        call.bundles.length > 0 ||
        hasAttribute(call.attributes, 'noinline')
      ) {
        return undefined;
      }
      if (!suits.has(callee)) suits.set(callee, this.keepsItsResults(callee, caller));
      if (!suits.get(callee)) return undefined;
      // A nested call was paid for with the one that brought it in.
      const cost = isNested ? 0 : size - (this.plan.moved.has(callee.symbol) ? callee.summary.size : 0);
      if (cost > this.room) return undefined;
      this.room -= cost;
      return callee;
    };
  }

  /** Denormal and strict modes belong to a whole function, so code cannot move into one with other modes. */
  private keepsItsResults(callee: IrFunction, caller: IrFunction): boolean {
    if (hasAttribute(caller.attributes, 'strictfp') || !canCopyArguments(callee, this.layout)) return false;
    const flushes = flushesDenormals(caller);
    if (flushes === flushesDenormals(callee)) return true;
    return flushes && callee.symbol.origin !== 'input' && this.libraryExpectsFlushing;
  }
}
