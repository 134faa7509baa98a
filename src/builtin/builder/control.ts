/** Structured control flow that yields SSA values. */

import { type Block, emitter, instruction, requireLine, statement, typed, typeOf } from './emitter.ts';
import { asValue, type Bool, type Value } from './value.ts';

/** What a branch, a loop or a function yields: a value, a tuple of values, or nothing. */
// biome-ignore lint/suspicious/noConfusingVoidType: a body with no return statement has this type.
export type Outcome = Value | readonly Value[] | void;

/** A value that is already computed, or the code that computes it. */
type Arm<T extends Outcome> = T | (() => T);

interface Arrival {
  readonly from: Block;
  readonly values: readonly Value[];
}

interface Join {
  readonly block: Block;
  readonly arrivals: Arrival[];
}

export function valuesOf(outcome: Outcome): readonly Value[] {
  if (!outcome) return [];
  return 'kind' in outcome ? [outcome] : outcome;
}

function shapedLike<T extends Outcome>(model: T, values: readonly Value[]): T {
  return (model && ('kind' in model ? values[0] : values)) as T;
}

/** Marks a condition as seldom true, so that llc keeps what it guards out of the straight path. */
export const rarely = (condition: Bool): Bool => ({ ...condition, rare: true });

function branch(condition: Bool, ifTrue: Block, ifFalse: Block, attachment = ''): void {
  if (condition.rare) requireLine('!0', '!0 = !{!"branch_weights", i32 1, i32 2000}');
  const weights = condition.rare ? ', !prof !0' : '';
  statement(`br ${typed(condition)}, label %${ifTrue.label}, label %${ifFalse.label}${weights}${attachment}`);
}

function arrive(join: Join, outcome: Outcome): void {
  join.arrivals.push({ from: emitter().block, values: valuesOf(outcome) });
}

function jump(join: Join, outcome: Outcome): void {
  arrive(join, outcome);
  statement(`br label %${join.block.label}`);
}

function phiText(arrivals: readonly Arrival[], index: number): string {
  const { kind } = arrivals[0].values[index];
  const incoming = arrivals.map(({ from, values }: Arrival): string => {
    if (values.length !== arrivals[0].values.length) throw new Error('paths yield different numbers of values');
    return `[ ${asValue(kind, values[index]).text}, %${from.label} ]`;
  });
  return `phi ${typeOf(kind)} ${incoming.join(', ')}`;
}

function merge<T extends Outcome>({ block, arrivals }: Join, model: T): T {
  emitter().enter(block);
  const phi = (value: Value, index: number): Value => instruction(value.kind, phiText(arrivals, index));
  return shapedLike(model, valuesOf(model).map(phi));
}

const newJoin = (): Join => ({ block: emitter().newBlock(), arrivals: [] });
const run = <T extends Outcome>(arm: Arm<T>): T => (typeof arm === 'function' ? arm() : arm);

/** If and else: only the chosen arm is executed. */
export function choose<const T extends Outcome>(condition: Bool, ifTrue: Arm<T>, ifFalse: Arm<T>): T {
  const join = newJoin();
  const trueBlock = emitter().newBlock();
  const falseBlock = typeof ifFalse === 'function' ? emitter().newBlock() : join.block;
  if (typeof ifFalse !== 'function') arrive(join, ifFalse);
  branch(condition, trueBlock, falseBlock);
  emitter().enter(trueBlock);
  const outcome = run(ifTrue);
  jump(join, outcome);
  if (typeof ifFalse === 'function') {
    emitter().enter(falseBlock);
    jump(join, ifFalse());
  }
  return merge(join, outcome);
}

const scopes: Join[] = [];

/** Runs `body`, which `returnIf` may leave early. Every function body is a scope. */
export function scope<const T extends Outcome>(body: () => T): T {
  const join = newJoin();
  scopes.push(join);
  try {
    const outcome = body();
    if (join.arrivals.length === 0) return outcome;
    jump(join, outcome);
    return merge(join, outcome);
  } finally {
    scopes.pop();
  }
}

/** Leaves the innermost `scope` with `result` when the condition holds. */
export function returnIf(condition: Bool, result: Arm<Outcome>): void {
  const join = scopes[scopes.length - 1];
  const exit = emitter().newBlock();
  const onward = emitter().newBlock();
  branch(condition, exit, onward);
  emitter().enter(exit);
  jump(join, run(result));
  emitter().enter(onward);
}

/** One pass through a loop: the values that it carries on, and whether there is another pass. */
export interface Step<T> {
  readonly next: T;
  readonly again: Bool;
}

/** A tuple of values, with the kinds of `T` but none of its constness. */
type Carried<T extends readonly Value[]> = { readonly [I in keyof T]: Value<T[I]['kind']> };

/** Runs `body` at least once, and yields its last `next`. Neither LLVM nor ptxas unrolls it. */
export function doWhile<const T extends readonly Value[]>(
  initial: T,
  body: (state: Carried<T>) => Step<Carried<T>>,
): Carried<T> {
  const head = newJoin();
  const after = emitter().newBlock();
  jump(head, initial);
  emitter().enter(head.block);
  const state = initial.map(({ kind }: Value): Value => ({ kind, text: emitter().freshName() }));
  const { next, again } = body(state as Carried<T>);
  arrive(head, next);
  requireLine('!1', '!1 = distinct !{!1, !2}\n!2 = !{!"llvm.loop.unroll.disable"}');
  branch(again, head.block, after, ', !llvm.loop !1');
  head.block.lines.unshift(
    ...state.map((value: Value, index: number): string => `${value.text} = ${phiText(head.arrivals, index)}`),
  );
  emitter().enter(after);
  return next;
}

/** Runs `body` for as long as `condition` holds, which may be never. */
export function whileLoop<const T extends readonly Value[]>(
  initial: T,
  condition: (state: Carried<T>) => Bool,
  body: (state: Carried<T>) => Carried<T>,
): Carried<T> {
  const start = initial as Carried<T>;
  const pass = (state: Carried<T>): Step<Carried<T>> => {
    const next = body(state);
    return { next, again: condition(next) };
  };
  return choose<Carried<T>>(condition(start), (): Carried<T> => doWhile(initial, pass), start);
}
