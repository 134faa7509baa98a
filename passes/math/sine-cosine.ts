/**
 * Turns a sine and a cosine of one angle into one call, which reduces the angle once. The built-in library's `sincos`
 * and `sincospi` give the bits of the separate functions. No other library promises that, so beside one of those this
 * is a bounded rewrite, and takes the built-in function too.
 */
import { Builder } from '../../src/ir/builder.ts';
import { replace } from '../../src/ir/editor.ts';
import { FLOAT, type Type, VOID } from '../../src/ir/types.ts';
import type { Instruction, Value } from '../../src/ir/values.ts';
import type { Body } from './body.ts';
import { type MathCall, ROUNDED_PREFIX } from './calls.ts';
import type { Numbering } from './numbering.ts';

/** The function that gives both, and which of its results this is. */
const PARTS: Readonly<Record<string, readonly [string, 0 | 1] | undefined>> = {
  sin: ['sincos', 0],
  cos: ['sincos', 1],
  sinpi: ['sincospi', 0],
  cospi: ['sincospi', 1],
};

interface Half {
  readonly call: MathCall;
  readonly both: string;
  readonly part: 0 | 1;
}

function halfOf(call: MathCall): Half[] {
  const { entry, isFast, isRounded, instruction } = call;
  const [operation, part] = PARTS[entry.operation] ?? [];
  if (part === undefined || isFast) return [];
  const both = `${isRounded ? ROUNDED_PREFIX : '__nvl_own_'}${operation}${instruction.type === FLOAT ? 'f' : ''}`;
  return [{ call, both, part }];
}

/** Each first half, with the other halves that it is sure to come before. */
function findPairs(body: Body, numbering: Numbering): Map<Half, Half[]> {
  const pairs = new Map<Half, Half[]>();
  const halves = body.pureCallsByDominance().flatMap(halfOf);
  if (new Set(halves.map(({ part }) => part)).size < 2) return pairs;
  const { loops } = body;
  const latest = new Map<string, Half>();
  for (const half of halves) {
    const { block, operands } = half.call.instruction;
    const key = `${half.both} ${numbering.numberOf(operands[1])}`;
    const first = latest.get(key);
    const from = first?.call.instruction.block;
    if (first === undefined || from === undefined || !body.dominators.dominates(from, block)) latest.set(key, half);
    // What is needed once after a loop is not computed on each of its turns.
    else if (first.part !== half.part && loops.depthOf(from) <= loops.depthOf(block)) {
      if (!pairs.has(first)) pairs.set(first, []);
      pairs.get(first)?.push(half);
    }
  }
  return pairs;
}

export function pairSinesAndCosines(body: Body, numbering: Numbering): void {
  const { module, libdeviceKind } = body.context;
  // All pairs of a type share two slots, which llc keeps in registers.
  const slots = new Map<Type, Instruction[]>();
  for (const [first, others] of findPairs(body, numbering)) {
    const halves = [first, ...others];
    const calls = halves.map(({ call }) => call);
    const level = first.call.isRounded || libdeviceKind() === 'builtin' ? 'exact' : 'bounded';
    const partner = others[0].call.entry.name;
    // llc finds no two results equal that come out of branches.
    const staysDistinct = others.length === 1 && first.call.hasBranches;
    if (!body.decide(calls, level, `computed together with '${partner}' of the same angle`, staysDistinct)) continue;
    const { type, operands } = first.call.instruction;
    const builder = new Builder(module, first.call.instruction);
    const pointers = slots.get(type) ?? [builder.alloca(type), builder.alloca(type)];
    slots.set(type, pointers);
    builder.callNamed(first.both, VOID, [operands[1], ...pointers]);
    const results: Value[] = pointers.map((pointer) => builder.load(type, pointer));
    for (const { call, part } of halves) replace(call.instruction, results[part]);
  }
}
