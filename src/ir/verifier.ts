import { phisOf, predecessorsOf, successorsOf } from './cfg.ts';
import { sameValue, stripConstantCasts } from './constants.ts';
import { Dominators } from './dominators.ts';
import type { Global, IrFunction } from './globals.ts';
import { describedValues } from './mapping.ts';
import type { Module } from './module.ts';
import { readable } from './names.ts';
import { Op } from './opcodes.ts';
import type { Place } from './source.ts';
import { collectGlobals, type Summary, summarize } from './summary.ts';
import { sameType } from './types.ts';
import { typeFault } from './typing.ts';
import { type Block, type Instruction, isLocal, type Value } from './values.ts';

export interface Fault extends Place {
  readonly message: string;
}

/** The first fault of each global: in structure, types, phis, dominance or references. Empty if all is well. */
export function verifyModule(module: Module): Fault[] {
  const members = new Set(module.globals);
  const faults: Fault[] = [];
  for (const global of module.globals) {
    const fn = global.asFunction;
    const fault = fn === undefined || fn.isDeclaration ? undefined : verifyFunction(fn);
    const message = fault === undefined ? globalFault(global, members) : undefined;
    if (fault !== undefined) faults.push(fault);
    else if (message !== undefined) faults.push(faultIn(global, message, global.position));
  }
  return faults;
}

function faultIn(global: Global, message: string, position: number): Fault {
  return { message: `in '@${readable(global.name)}': ${message}`, source: global.source, position };
}

function globalFault(global: Global, members: ReadonlySet<Global>): string | undefined {
  const entity = global.entity;
  if (entity === undefined) return 'it is neither declared nor defined';
  if (global.isDeclaration && global.linkage !== 'external' && global.linkage !== 'extern_weak') {
    return `a declaration cannot have '${global.linkage}' linkage`;
  }
  const used = new Set<Global>();
  if (entity.kind === 'function') {
    const { calls, addresses } = entity.summary;
    if (!sameSummary(entity.summary, summarize(entity.blocks))) return 'it was changed without the editor';
    for (const other of [...calls.keys(), ...addresses]) used.add(other);
  } else if (entity.operand !== undefined) {
    if (entity.kind === 'alias' && stripConstantCasts(entity.operand) === global)
      return 'an alias cannot stand for itself';
    if (entity.kind === 'variable' && !sameType(entity.operand.type, entity.valueType)) {
      return `its initializer has type '${entity.operand.type.text}', not '${entity.valueType.text}'`;
    }
    collectGlobals(entity.operand, used);
  }
  for (const other of used)
    if (!members.has(other)) return `it uses '@${readable(other.name)}', which has been removed`;
  return undefined;
}

function sameSummary(a: Summary, b: Summary): boolean {
  return (
    a.size === b.size &&
    b.operations.every((operation) => a.operations.includes(operation)) &&
    [...b.calls].every(([callee, count]) => a.calls.get(callee) === count) &&
    [...b.addresses].every((global) => a.addresses.has(global))
  );
}

interface Site {
  readonly block: Block;
  readonly index: number;
}

/** The first fault in a body. */
export function verifyFunction(fn: IrFunction): Fault | undefined {
  const sites = new Map<Value, Site>();
  const at = (instruction: Instruction | undefined, message: string): Fault =>
    faultIn(
      fn.symbol,
      message,
      instruction !== undefined && instruction.position >= 0 ? instruction.position : fn.symbol.position,
    );

  for (const parameter of fn.parameters) sites.set(parameter, { block: fn.blocks[0], index: -1 });
  for (const block of fn.blocks) sites.set(block, { block, index: -1 });
  for (const block of fn.blocks) {
    if (block.first === undefined) return at(undefined, 'a block is empty');
    for (const [index, instruction] of block.instructions.entries()) {
      const message = placementFault(instruction);
      if (message !== undefined) return at(instruction, message);
      sites.set(instruction, { block, index });
    }
  }
  for (const block of fn.blocks) {
    for (const instruction of block.instructions) {
      const locals = instruction.operands.flatMap((operand) => [operand, ...describedValues(operand)]).filter(isLocal);
      const message = locals.every((local) => sites.has(local))
        ? typeFault(instruction, fn.returnType)
        : `an operand of ${instruction.opcode.name} is not in this function`;
      if (message !== undefined) return at(instruction, message);
    }
    if (successorsOf(block).includes(fn.blocks[0])) return at(block.terminator, 'a branch leads to the entry block');
  }
  const predecessors = predecessorsOf(fn.blocks);
  const dominators = new Dominators(fn);
  for (const block of fn.blocks) {
    for (const phi of phisOf(block)) {
      const message = phiFault(phi, predecessors[block.slot]);
      if (message !== undefined) return at(phi, message);
    }
    for (const [index, instruction] of block.instructions.entries()) {
      const late = lateOperand(instruction, { block, index }, sites, dominators);
      if (late === undefined) continue;
      const shown = late.name === '' ? `the result of ${late.opcode.name}` : `'%${readable(late.name)}'`;
      return at(instruction, `${shown} is used where it may not have been computed`);
    }
  }
  return undefined;
}

function placementFault({ opcode, previous, next }: Instruction): string | undefined {
  if (opcode.isTerminator !== (next === undefined)) {
    return opcode.isTerminator
      ? `${opcode.name} is not the last instruction of its block`
      : 'a block has no terminator';
  }
  const isLatePhi = opcode === Op.phi && previous !== undefined && previous.opcode !== Op.phi;
  return isLatePhi ? 'a phi must come before the other instructions of its block' : undefined;
}

function phiFault({ operands }: Instruction, predecessors: readonly Block[]): string | undefined {
  const edges = new Map<Value, number>();
  const values = new Map<Value, Value>();
  for (const block of predecessors) edges.set(block, (edges.get(block) ?? 0) + 1);
  for (let i = 0; i < operands.length; i += 2) {
    const block = operands[i + 1];
    if (!sameValue(values.get(block) ?? operands[i], operands[i])) return 'a phi has two values for one block';
    values.set(block, operands[i]);
    edges.set(block, (edges.get(block) ?? 0) - 1);
  }
  const isBalanced = [...edges.values()].every((count) => count === 0);
  return isBalanced ? undefined : 'a phi must have one value for each branch to its block, and no others';
}

function lateOperand(
  { opcode, operands }: Instruction,
  site: Site,
  sites: ReadonlyMap<Value, Site>,
  dominators: Dominators,
): Instruction | undefined {
  for (const [i, operand] of operands.entries()) {
    const definition = sites.get(operand);
    if (operand.kind !== 'instruction' || definition === undefined) continue;
    const from = opcode === Op.phi ? operands[i + 1] : undefined;
    const use = from?.kind === 'block' ? { block: from, index: Number.POSITIVE_INFINITY } : site;
    if (!dominators.isReachable(use.block)) continue;
    const isReady =
      definition.block === use.block ? definition.index < use.index : dominators.dominates(definition.block, use.block);
    if (!isReady) return operand;
  }
  return undefined;
}
