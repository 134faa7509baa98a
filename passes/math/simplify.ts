/** The steps of `simplify-math`, in their order. */
import { functionFor } from '../../src/catalog/index.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { liveGlobals } from '../../src/ir/reachability.ts';
import { DOUBLE, FLOAT } from '../../src/ir/types.ts';
import type { Value } from '../../src/ir/values.ts';
import { Body } from './body.ts';
import { type Context, MathCalls } from './calls.ts';
import { applyRules } from './constant-argument.ts';
import { evaluateConstantCalls } from './constant-calls.ts';
import { Constants } from './constants.ts';
import { mergeEqualCalls } from './equal-calls.ts';
import type { Evaluator } from './evaluator.ts';
import { freezeArguments, hoistCalls } from './hoisting.ts';
import { loadEvaluator } from './lazy.ts';
import { Numbering } from './numbering.ts';
import { Remarks } from './remarks.ts';
import { pairSinesAndCosines } from './sine-cosine.ts';
import { removeUnusedCalls } from './unused-calls.ts';

export function simplifyCalls(functions: readonly IrFunction[], context: Context): void {
  const { module, options, report } = context;
  const recognizer = new MathCalls(context);
  const remarks = options.remarks ? new Remarks() : undefined;
  let knownEvaluator: Evaluator | undefined;
  const evaluator = (): Evaluator => {
    knownEvaluator ??= new (loadEvaluator().Evaluator)(context);
    return knownEvaluator;
  };
  // A helper whose every call has been inlined is still there.
  const live = liveGlobals(module, options.keep);
  for (const fn of functions) {
    if (!live.has(fn.symbol) || !recognizer.areIn(fn)) continue;
    const body = new Body(fn, context, recognizer, remarks);
    const constants = new Constants(evaluator);
    const numbering = new Numbering((instruction) => body.isRepeatable(instruction));
    if (options.remarks) remarkOnWidenedFloats(body);
    evaluateConstantCalls(body, constants, evaluator);
    // Calls from different loops may meet before them.
    const speculated = hoistCalls(body);
    mergeEqualCalls(body, numbering);
    freezeArguments(speculated, body, constants, numbering);
    pairSinesAndCosines(body, numbering);
    applyRules(body, constants);
    removeUnusedCalls(body);
    body.blockEnds.finish();
  }
  remarks?.diagnostics().forEach(report);
}

const isWidenedFloat = (value: Value): boolean =>
  value.kind === 'instruction' && value.opcode === Op.fpext && value.type === DOUBLE;

/** In C, `sin(x)` of a `float` is an f64 call, and most GPUs are many times slower at those. */
function remarkOnWidenedFloats(body: Body): void {
  for (const call of body.calls) {
    const single = functionFor(call.entry.operation, FLOAT);
    if (single !== undefined && call.instruction.operands.some(isWidenedFloat))
      body.remark(call, `works in f64 on a widened float; '${single.name}' is cheaper if f32 will do`);
  }
}
