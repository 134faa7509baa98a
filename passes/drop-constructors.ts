/**
 * Removes the global constructors and destructors that do nothing, since llc before 22 aborts on any. The others stay,
 * with a warning: no launch runs them.
 */
import { someInstruction } from '../src/ir/cfg.ts';
import { aggregateConstant, stripConstantCasts } from '../src/ir/constants.ts';
import { diagnostic, showName } from '../src/ir/diagnostics.ts';
import { hasFlag } from '../src/ir/flags.ts';
import { type Global, type IrFunction, Variable } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { Op } from '../src/ir/opcodes.ts';
import { addReferences } from '../src/ir/reachability.ts';
import { calleeOf } from '../src/ir/rewriting.ts';
import { isDebugInstruction } from '../src/ir/summary.ts';
import { arrayType, elementOf } from '../src/ir/types.ts';
import type { Instruction, Value } from '../src/ir/values.ts';
import { STRUCTOR_LISTS } from '../src/link/appending.ts';
import type { ModuleContext } from './pass.ts';

const WITHOUT_EFFECT = /^llvm\.(lifetime\.|invariant\.|donothing$|assume$)/;
/** Only unreachable code can make a longer chain of addresses, by closing it to a ring. */
const LONGEST_ADDRESS_CHAIN = 100;

export function dropConstructors({ module, report }: ModuleContext): void {
  for (const list of STRUCTOR_LISTS.flatMap((name) => module.global(name) ?? [])) {
    const array = list.entity?.kind === 'variable' ? list.entity.operand : undefined;
    if (array?.kind !== 'constant' || array.type.kind !== 'array') continue;
    const kept = array.operands.filter((entry) => hasEffect(functionOf(entry)));
    if (kept.length < array.operands.length) shorten(module, list, kept);
    const [kind, when] = list.name.endsWith('ctors') ? ['constructor', 'first'] : ['destructor', 'last'];
    for (const fn of kept.flatMap((entry) => functionOf(entry) ?? [])) {
      const message =
        `a launch does not run the global ${kind} ${showName(fn.name)}, and llc before 22 refuses the module; ` +
        `call it from a kernel that you launch ${when}, or use variables with constant initial values`;
      report(diagnostic('warning', message, fn));
    }
  }
}

/** An entry is `{ priority, function, key }`, and its function may be null. */
function functionOf(entry: Value): Global | undefined {
  const callee = entry.kind === 'constant' && entry.operands.length > 1 ? stripConstantCasts(entry.operands[1]) : entry;
  return callee.kind === 'global' ? callee : undefined;
}

/** Whether it, or anything that it calls, may change what a kernel sees. */
function hasEffect(start: Global | undefined): boolean {
  const reached = new Set(start && [start]);
  for (const { asFunction: fn, isDeclaration, isInterposable } of reached) {
    if (fn === undefined || isDeclaration || isInterposable) return true;
    const callees: IrFunction[] = [];
    if (someInstruction(fn, (instruction) => !isHarmless(instruction, callees))) return true;
    for (const { symbol } of callees) reached.add(symbol);
  }
  return false;
}

/** A call counts as harmless, and its callee is added to `callees`. */
function isHarmless(instruction: Instruction, callees: IrFunction[]): boolean {
  const { opcode, operands } = instruction;
  if (opcode.isPure || isDebugInstruction(instruction)) return true;
  if (opcode === Op.load) return !hasFlag(instruction, 'volatile');
  if (opcode === Op.store) return isOnStack(operands[1]);
  const callee = calleeOf(instruction);
  if (callee === undefined) return opcode === Op.ret || opcode === Op.br || opcode === Op.switch;
  if (!WITHOUT_EFFECT.test(callee.name)) callees.push(callee);
  return true;
}

function isOnStack(pointer: Value): boolean {
  let base = pointer;
  for (let step = 0; step < LONGEST_ADDRESS_CHAIN && base.kind === 'instruction'; step++) {
    if (base.opcode !== Op.getelementptr && base.opcode !== Op.bitcast && base.opcode !== Op.addrspacecast)
      return base.opcode === Op.alloca;
    base = base.operands[0];
  }
  return false;
}

function shorten(module: Module, list: Global, entries: readonly Value[]): void {
  const used = new Set<Global>();
  for (const global of module.globals) addReferences(global, used);
  // Its type is about to change.
  if (used.has(list) || list.entity?.kind !== 'variable') return;
  const type = arrayType(elementOf(list.entity.valueType), entries.length);
  list.type = module.pointerTo(type, list.type.addressSpace);
  list.entity = Object.assign(new Variable(type, aggregateConstant(type, entries)), {
    isConstant: list.entity.isConstant,
  });
  if (entries.length === 0) module.remove(list);
}
