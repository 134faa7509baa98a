import type { Alias, Global, Variable } from '../ir/globals.ts';
import { collectGlobals, describedValues } from '../ir/summary.ts';
import type { Instruction, Value } from '../ir/values.ts';

export type User = Instruction | Variable | Alias;

/** One operand of one user. */
export interface Use {
  readonly user: User;
  readonly index: number;
}

export function operandsOf(user: User): readonly Value[] {
  if (user.kind === 'instruction') return user.operands;
  return user.operand === undefined ? [] : [user.operand];
}

/** The values whose use an operand is: itself, or what it holds. */
function usedBy(operand: Value): Iterable<Value> {
  if (operand.kind === 'metadata') return describedValues(operand).flatMap((value: Value) => [...usedBy(value)]);
  if (operand.kind !== 'constant') return [operand];
  const globals = new Set<Global>();
  collectGlobals(operand, globals);
  return globals;
}

/** The use lists that the IR does not keep, for the users that have been added. Each change takes constant time. */
export class UseIndex {
  private readonly byValue = new Map<Value, Set<Use>>();
  private readonly byUser = new Map<User, Use[]>();

  usesOf(value: Value): Use[] {
    return [...(this.byValue.get(value) ?? [])];
  }

  /** Notes the operands that are new since the last call. */
  add(user: User): void {
    const uses = this.byUser.get(user) ?? [];
    this.byUser.set(user, uses);
    while (uses.length < operandsOf(user).length) {
      const use = { user, index: uses.length };
      uses.push(use);
      this.enter(use);
    }
  }

  delete(user: User): void {
    for (const use of this.byUser.get(user) ?? []) this.leave(use);
    this.byUser.delete(user);
  }

  setOperand(user: User, index: number, value: Value): void {
    const use = this.byUser.get(user)?.[index];
    if (use !== undefined) this.leave(use);
    if (user.kind === 'instruction') user.operands[index] = value;
    else user.operand = value;
    if (use !== undefined) this.enter(use);
  }

  private enter(use: Use): void {
    for (const value of usedBy(operandsOf(use.user)[use.index])) {
      if (this.byValue.get(value)?.add(use) === undefined) this.byValue.set(value, new Set([use]));
    }
  }

  private leave(use: Use): void {
    for (const value of usedBy(operandsOf(use.user)[use.index])) this.byValue.get(value)?.delete(use);
  }
}
