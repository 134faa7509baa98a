/**
 * Who uses a value. Keeping lists of uses from the start would double the cost of reading a module, so a function gets
 * them when it is first asked. An edit only adds to a list; entries that no longer hold are dropped as it is read.
 */
import type { IrFunction } from './globals.ts';
import { describedValues } from './mapping.ts';
import { isDebugInstruction } from './summary.ts';
import { type Instruction, isLocal, type Local, type Use, type Value, type Writable } from './values.ts';

function link(value: Writable<Local>, user: Instruction, index: number): void {
  value.firstUse = { user, index, next: value.firstUse };
}

/** The editor calls this for each operand that it sets. */
export function noteUse(fn: IrFunction, user: Instruction, index: number): void {
  fn.onUse?.(user, index);
  if (!fn.hasUseLists) return;
  const operand = user.operands[index];
  if (operand.kind === 'metadata')
    for (const value of describedValues(operand).filter(isLocal)) link(value, user, index);
  else if (operand.kind !== 'constant' && operand.kind !== 'global') link(operand, user, index);
}

function makeUseLists(fn: IrFunction): void {
  const entry = fn.entry;
  fn.hasUseLists = true;
  for (let block = entry; block !== undefined; block = block.next) {
    for (let user = block.first; user !== undefined; user = user.next) {
      for (let i = 0; i < user.operands.length; i++) noteUse(fn, user, i);
    }
  }
}

/** Frees the lists of a function that is kept for long and no longer edited. They are made again if asked for. */
export function dropUseLists(fn: IrFunction): void {
  if (!fn.hasUseLists) return;
  fn.hasUseLists = false;
  const drop = (value: Writable<Local>): void => {
    value.firstUse = undefined;
  };
  fn.parameters.forEach(drop);
  for (let block = fn.entry; block !== undefined; block = block.next) {
    drop(block);
    for (let at = block.first; at !== undefined; at = at.next) drop(at);
  }
}

/** Whether an operand is the value, or has it inside. */
export function holds(operand: Value | undefined, value: Value): boolean {
  if (operand === value) return true;
  if (operand?.kind === 'metadata') return describedValues(operand).some((inner) => holds(inner, value));
  return (
    value.kind === 'global' && operand?.kind === 'constant' && operand.operands.some((inner) => holds(inner, value))
  );
}

/** Empties a value's list and gives it, with the entries that no longer hold. */
export function takeUses(value: Writable<Local>): Use | undefined {
  const fn = value.function;
  if (fn?.hasUseLists === false) makeUseLists(fn);
  const { firstUse } = value;
  value.firstUse = undefined;
  return firstUse;
}

/** The operands that hold a value, debug information included, oldest first. One may be listed twice. */
export function usesOf(value: Writable<Local>): Use[] {
  const uses: Use[] = [];
  for (let use = takeUses(value); use !== undefined; use = use.next) {
    if (!use.user.isRemoved && holds(use.user.operands[use.index], value)) uses.push(use);
  }
  for (const use of uses.reverse()) {
    use.next = value.firstUse;
    value.firstUse = use;
  }
  return uses;
}

/** The instructions that use a value, each once, without debug information. */
export function usersOf(value: Local): Instruction[] {
  return [...new Set(usesOf(value).map(({ user }) => user))].filter((user) => !isDebugInstruction(user));
}
