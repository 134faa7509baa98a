/** Replaces a call on constants by its result. */
import { Builder } from '../../src/ir/builder.ts';
import { floatValue } from '../../src/ir/constants.ts';
import { remove, replace } from '../../src/ir/editor.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { VOID } from '../../src/ir/types.ts';
import type { Body, Level } from './body.ts';
import type { MathCall } from './calls.ts';
import type { Constants } from './constants.ts';
import type { Evaluator, Outcome } from './evaluator.ts';
import { loadEvaluator } from './lazy.ts';

export function evaluateConstantCalls(body: Body, constants: Constants, evaluator: () => Evaluator): void {
  for (const call of body.calls) {
    const { instruction, entry, mode } = call;
    if (body.unused.has(instruction) || entry.parameters.some(({ access }) => access === 'read')) continue;
    const args = instruction.operands.slice(1).filter((_, index) => entry.parameters[index].access === undefined);
    if (!args.every((arg) => constants.isConstant(arg))) continue;
    const levels: Level[] = mode === 'bounded' ? ['bounded'] : ['exact', 'bounded'];
    for (const level of levels.filter((each) => body.wants(call, each))) {
      const inputs = args.map((arg) => constants.bitsOf(arg, level));
      const outcome = inputs.every((input) => input !== undefined) ? evaluator().call(call, inputs, level) : undefined;
      if (outcome !== undefined && substitute(body, call, outcome, level)) break;
    }
  }
}

/** Gives false if the outcome is of no use at this level. */
function substitute(body: Body, call: MathCall, { result, writes }: Outcome, level: Level): boolean {
  const { instruction, entry } = call;
  const { constantOf } = loadEvaluator();
  const value = instruction.type === VOID ? undefined : constantOf(instruction.type, result);
  const real = value && floatValue(value);
  if (level === 'exact' && real !== undefined && body.isPinnedAgainst(instruction, real)) return false;
  if (!body.decide([call], level, 'evaluated on its constant arguments')) return true;
  const builder = new Builder(body.context.module, instruction);
  for (const [index, bits] of writes)
    builder.list(Op.store, [constantOf(entry.parameters[index].type, bits), instruction.operands[index + 1]]);
  if (value === undefined) remove(instruction);
  else replace(instruction, value);
  return true;
}
