import { hasAttribute } from '../../src/ir/attributes.ts';
import { someInstruction } from '../../src/ir/cfg.ts';
import type { Global, IrFunction } from '../../src/ir/globals.ts';
import type { Module } from '../../src/ir/module.ts';
import { kernelsOf } from '../../src/ir/nvvm.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { addReferences, rootsOf } from '../../src/ir/reachability.ts';
import { calleeOf } from '../../src/ir/rewriting.ts';
import { collectGlobals } from '../../src/ir/summary.ts';
import type { Argument, Instruction } from '../../src/ir/values.ts';
import type { Settings } from '../settings.ts';
import { helpersWithConstants } from './constant-arguments.ts';

/** In instructions, with its own calls inlined: the size up to which `auto` inlines a function of the user's. */
const SMALL = 40;
/** A function that is called from several places is not inlined above this size, whatever it asks for. */
const LARGEST_COPIED = 20_000;

export interface Plan {
  /** The functions that live code reaches, each before those that it calls, except within a cycle. */
  readonly callersFirst: readonly IrFunction[];
  /** The functions to inline, with the size that each will then have. */
  readonly sizes: ReadonlyMap<Global, number>;
  /** Inlining these moves their one copy, so the module does not grow by their own size, which is given. */
  readonly moved: ReadonlyMap<Global, number>;
  /** The functions that are needed whatever is inlined. */
  readonly pinned: ReadonlySet<Global>;
}

/**
 * Decides on sizes alone, callees first, so that no body is copied only to be thrown away. Only the functions that
 * `isAsked` accepts are weighed, with all that they call.
 */
export function planInlining(
  module: Module,
  live: ReadonlySet<Global>,
  { inline, keep }: Pick<Settings, 'inline' | 'keep'>,
  isAsked: (callee: Global) => boolean,
): Plan {
  const functions = module.definitions.filter((fn) => live.has(fn.symbol));
  const pinned = rootsOf(module, keep);
  const callCounts = new Map<Global, number>();
  for (const global of live) if (global.asFunction === undefined) addReferences(global, pinned);
  for (const { summary, extraOperands } of functions) {
    for (const [callee, count] of summary.calls) callCounts.set(callee, (callCounts.get(callee) ?? 0) + count);
    for (const global of summary.addresses) pinned.add(global);
    for (const { value } of extraOperands) collectGlobals(value, pinned);
  }

  const kernels = kernelsOf(module);
  const { calleesFirst, recursive } = orderByCalls(functions);
  const weighed = new Set([...callCounts.keys()].filter(isAsked));
  for (const { asFunction: fn } of weighed) for (const callee of fn?.summary.calls.keys() ?? []) weighed.add(callee);
  const candidates = calleesFirst.filter(({ symbol }) => weighed.has(symbol));
  const passingConstants =
    inline === 'auto' ? helpersWithConstants(calleesFirst, smallMathHelpers(candidates)) : undefined;
  const sizes = new Map<Global, number>();
  const moved = new Map<Global, number>();
  // The functions that hold a `noduplicate` call, or will once their own calls are inlined.
  const unique = new Set<Global>();
  for (const fn of candidates) {
    const { symbol } = fn;
    const count = callCounts.get(symbol);
    if (count === undefined || recursive.has(fn) || kernels.has(symbol)) continue;
    let size = fn.summary.size;
    for (const [callee, times] of fn.summary.calls) size += times * (sizes.get(callee) ?? 0);
    const isMoved = count === 1 && symbol.isLocal && !pinned.has(symbol);
    const isWanted =
      inline === 'all' ||
      symbol.origin !== 'input' ||
      hasAttribute(fn.attributes, 'alwaysinline') ||
      (inline === 'auto' && (size <= SMALL || isMoved || passingConstants?.has(symbol)));
    if (!isWanted || (size > LARGEST_COPIED && count > 1) || !canBeInlined(fn)) continue;
    const isUnique = someInstruction(fn, (call) => isNoDuplicate(call, unique));
    if (isUnique && !isMoved) continue;
    if (isUnique) unique.add(symbol);
    sizes.set(symbol, size);
    if (isMoved) moved.set(symbol, fn.summary.size);
  }
  return { callersFirst: calleesFirst.reverse(), sizes, moved, pinned };
}

/** The user's functions that call libdevice, and that would be small if each such call were one instruction. */
function smallMathHelpers(calleesFirst: readonly IrFunction[]): Set<Global> {
  const sizes = new Map<Global, number>();
  for (const { symbol, summary } of calleesFirst) {
    if (symbol.origin !== 'input' || summary.size > SMALL) continue;
    let size = summary.size;
    let callsLibdevice = false;
    for (const [callee, times] of summary.calls) {
      size += times * (sizes.get(callee) ?? 0);
      callsLibdevice ||= callee.origin === 'libdevice' || sizes.has(callee);
    }
    if (callsLibdevice && size <= SMALL) sizes.set(symbol, size);
  }
  return new Set(sizes.keys());
}

const BLOCKING_ATTRIBUTES = [
  'noinline',
  'optnone',
  'naked',
  'returns_twice',
  'presplitcoroutine',
  'strictfp',
  'null_pointer_is_valid',
  'null-pointer-is-valid',
];
const BLOCKING_PARAMETER_ATTRIBUTES = ['inalloca', 'preallocated', 'swifterror'];
/** Intrinsics that speak of the function that they are in. */
const FRAME_INTRINSIC =
  /^llvm\.(va_start|localescape|returnaddress|frameaddress|experimental\.(convergence|deoptimize))/;

function canBeInlined(fn: IrFunction): boolean {
  const { symbol, summary, attributes, parameters } = fn;
  if (symbol.isInterposable || fn.valueType.isVariadic || fn.extraOperands.length > 0) return false;
  if (symbol.properties.some((clause) => clause.startsWith('gc '))) return false;
  if (attributes.length > 0 && BLOCKING_ATTRIBUTES.some((name) => hasAttribute(attributes, name))) return false;
  const isBlocking = ({ attributes: list }: Argument): boolean =>
    list.length > 0 && BLOCKING_PARAMETER_ATTRIBUTES.some((name) => hasAttribute(list, name));
  if (parameters.some(isBlocking)) return false;
  for (const { name, asFunction: callee } of summary.calls.keys()) {
    if (callee === undefined || (callee.attributes.length === 0 && !name.startsWith('llvm.'))) continue;
    if (FRAME_INTRINSIC.test(name) || hasAttribute(callee.attributes, 'returns_twice')) return false;
  }
  return !fn.blocks.some((block) => block.isAddressTaken) && !someInstruction(fn, isBoundToFunction);
}

/** Exception handling, varargs and computed jumps; and an `alloca` that, inlined in a loop, would grow the stack. */
function isBoundToFunction(instruction: Instruction): boolean {
  const { opcode, operands, call } = instruction;
  if (call !== undefined) return opcode !== Op.call || call.tail === 'musttail';
  if (opcode !== Op.alloca) return opcode.shape === 'template' || opcode === Op.resume;
  return instruction.block !== instruction.function?.entry || operands.some(({ kind }) => kind !== 'constant');
}

/** `noduplicate` may stand on the call or on its callee. */
function isNoDuplicate(instruction: Instruction, unique: ReadonlySet<Global>): boolean {
  if (instruction.call === undefined) return false;
  const callee = calleeOf(instruction);
  if (callee !== undefined && (unique.has(callee.symbol) || hasAttribute(callee.attributes, 'noduplicate')))
    return true;
  return hasAttribute(instruction.call.attributes, 'noduplicate');
}

interface Visit {
  readonly fn: IrFunction;
  readonly callees: Iterator<Global>;
  readonly index: number;
  lowest: number;
  isOpen: boolean;
}

/** Tarjan's strongly connected components, without recursion. */
function orderByCalls(functions: readonly IrFunction[]): { calleesFirst: IrFunction[]; recursive: Set<IrFunction> } {
  const calleesFirst: IrFunction[] = [];
  const recursive = new Set<IrFunction>();
  const visits = new Map<IrFunction, Visit>();
  const open: Visit[] = [];
  const path: Visit[] = [];
  const enter = (fn: IrFunction): void => {
    const visit = { fn, callees: fn.summary.calls.keys(), index: visits.size, lowest: visits.size, isOpen: true };
    visits.set(fn, visit);
    open.push(visit);
    path.push(visit);
  };
  const leave = (visit: Visit): void => {
    const parent = path.at(-1);
    if (parent !== undefined) parent.lowest = Math.min(parent.lowest, visit.lowest);
    if (visit.lowest < visit.index) return;
    const component = open.splice(open.lastIndexOf(visit));
    for (const member of component) {
      member.isOpen = false;
      calleesFirst.push(member.fn);
      if (component.length > 1 || member.fn.summary.calls.has(member.fn.symbol)) recursive.add(member.fn);
    }
  };
  for (const root of functions) {
    if (!visits.has(root)) enter(root);
    for (let visit = path.at(-1); visit !== undefined; visit = path.at(-1)) {
      const step = visit.callees.next();
      if (step.done) {
        path.pop();
        leave(visit);
        continue;
      }
      const callee = step.value.asFunction;
      if (callee === undefined || callee.isDeclaration) continue;
      const seen = visits.get(callee);
      if (seen === undefined) enter(callee);
      else if (seen.isOpen) visit.lowest = Math.min(visit.lowest, seen.index);
    }
  }
  return { calleesFirst, recursive };
}
