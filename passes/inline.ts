/**
 * Inlines the functions that `--inline` selects, and folds what their constant arguments and results decide.
 * Recursion, `noinline` and the caps on growth stop it, and the call stays.
 */
import { hasAttribute } from '../src/ir/attributes.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import { sameType } from '../src/ir/types.ts';
import type { Instruction } from '../src/ir/values.ts';
import { foldFunction } from './fold.ts';
import { areCompatible, mergeAttributes } from './inlining/attributes.ts';
import { canCopyArguments } from './inlining/by-value.ts';
import { inlineCalls, mayFoldIn } from './inlining/expansion.ts';
import { type Plan, planInlining } from './inlining/plan.ts';
import type { ModuleContext } from './pass.ts';

type Context = ModuleContext<'inline' | 'keep' | 'reflect'>;

/** How many instructions inlining may add to a module. */
const GROWTH_CAP = 2_000_000;

const isLibdevice = ({ origin }: Global): boolean => origin === 'libdevice';
const isUsers = (global: Global): boolean => !isLibdevice(global);

/** The modules that have been through `inlineAllButLibdevice`, with what is left of the cap. */
const halfInlined = new WeakMap<Module, number>();

export function inline(context: Context): void {
  const room = halfInlined.get(context.module);
  halfInlined.delete(context.module);
  // The user's functions are weighed once, so that which of them are inlined does not depend on `--simplify-math`.
  if (room !== undefined) inlineInTurn(context, [isLibdevice], room);
  // They go first, since folding them may remove calls of libdevice or make their arguments constant.
  else inlineInTurn(context, [isUsers, () => true], GROWTH_CAP);
}

/** The first half of `inline`. Calls of libdevice stay calls, so that a later pass can still tell what they mean. */
export function inlineAllButLibdevice(context: Context): void {
  halfInlined.set(context.module, inlineInTurn(context, [isUsers], GROWTH_CAP));
}

/** In each function, inlines the callees that each of `turns` accepts. Gives what is left of `room`. */
function inlineInTurn(context: Context, turns: readonly ((callee: Global) => boolean)[], room: number): number {
  const { module, options } = context;
  if (options.inline === 'none') return room;
  const plan = planInlining(module, liveGlobals(module, options.keep), options, (callee) =>
    turns.some((isWanted) => isWanted(callee)),
  );
  const inliner = new Inliner(context, plan, room);
  const needed = new Set(plan.pinned);
  for (const fn of plan.callersFirst) {
    // Its every call has been inlined, so it is about to be removed.
    if (!needed.has(fn.symbol) && plan.sizes.has(fn.symbol)) continue;
    for (const isWanted of turns) inliner.expand(fn, isWanted);
    for (const callee of fn.summary.calls.keys()) needed.add(callee);
  }
  return inliner.room;
}

class Inliner {
  private readonly context: Context;
  private readonly plan: Plan;
  /** The functions of libdevice whose own calls have been inlined. */
  private readonly flattened = new Set<IrFunction>();
  /** How many more instructions it may add. */
  room: number;

  constructor(context: Context, plan: Plan, room: number) {
    this.room = room;
    this.context = context;
    this.plan = plan;
  }

  /** Inlines the planned functions that `isWanted` accepts. */
  expand(caller: IrFunction, isWanted: (callee: Global) => boolean): void {
    const isChosen = (callee: Global): boolean => this.plan.sizes.has(callee) && isWanted(callee);
    if (![...caller.summary.calls.keys()].some(isChosen)) return;
    const { module, options, inlineLater } = this.context;
    const isInLibdevice = isLibdevice(caller.symbol);
    const suits = new Map<IrFunction, boolean>();
    const inlined = new Set<IrFunction>();
    inlineCalls(caller, module, (call, isNested) => {
      const target = call.operands[0];
      const callee = target.kind === 'global' && isChosen(target) ? target.asFunction : undefined;
      if (callee === undefined || !isPlainCall(call, callee)) return undefined;
      if (!suits.has(callee)) {
        suits.set(callee, areCompatible(caller, callee, options.reflect) && canCopyArguments(callee, module));
      }
      // A nested call was paid for with the one that brought it in.
      if (!suits.get(callee) || (!isNested && !this.pay(callee))) return undefined;
      inlined.add(callee);
      if (isInLibdevice || !isLibdevice(callee.symbol)) return callee;
      this.flatten(callee);
      return !mayFoldIn(callee, call.operands) && inlineLater?.(call) ? undefined : callee;
    });
    for (const callee of inlined) mergeAttributes(caller, callee);
    if (caller.hasNewConstants) foldFunction(caller);
  }

  /** A function of libdevice is copied many times, so its own calls are inlined once, beforehand. */
  private flatten(fn: IrFunction): void {
    if (this.flattened.has(fn)) return;
    this.flattened.add(fn);
    this.expand(fn, () => true);
  }

  /** Says whether the cap leaves room for one more copy. */
  private pay({ symbol }: IrFunction): boolean {
    const cost = (this.plan.sizes.get(symbol) ?? 0) - (this.plan.moved.get(symbol) ?? 0);
    if (cost > this.room) return false;
    this.room -= cost;
    return true;
  }
}

function isPlainCall({ call }: Instruction, callee: IrFunction): boolean {
  if (call === undefined || call.bundles.length > 0) return false;
  return sameType(call.signature, callee.valueType) && !hasAttribute(call.attributes, 'noinline');
}
