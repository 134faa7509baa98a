/** The uses of globals, which lie all over the module. */
import { instructionsOf } from './cfg.ts';
import { setOperand } from './editor.ts';
import type { Alias, Global, IrFunction, Variable } from './globals.ts';
import { describedValues, mapInside, type ValueMap } from './mapping.ts';
import { asValue, MetadataNode } from './metadata.ts';
import type { Module } from './module.ts';
import { collectGlobals, mentions } from './summary.ts';
import { holds } from './uses.ts';
import type { Instruction, Value } from './values.ts';

/** A variable's initializer and an alias's target count as their operand 0. */
export interface GlobalUse {
  readonly user: Instruction | Variable | Alias;
  readonly index: number;
}

export function operandAt({ user, index }: GlobalUse): Value | undefined {
  return user.kind === 'instruction' ? user.operands[index] : user.operand;
}

/** An index for a pass that asks about many globals. It reads every body, and follows the editor until `close`. */
export class GlobalUses {
  private readonly module: Module;
  private readonly byGlobal = new Map<Global, GlobalUse[]>();

  constructor(module: Module) {
    this.module = module;
    for (const { entity } of module.globals) if (entity !== undefined) this.add(entity);
  }

  /** For a symbol that is new, or an initializer that has changed. */
  add(entity: IrFunction | Variable | Alias): void {
    if (entity.kind !== 'function') {
      this.note(entity, 0);
      return;
    }
    entity.onUse = (user, index) => this.note(user, index);
    for (const user of instructionsOf(entity)) for (const index of user.operands.keys()) this.note(user, index);
  }

  of(global: Global): GlobalUse[] {
    const isCurrent = (use: GlobalUse): boolean =>
      !(use.user.kind === 'instruction' && use.user.isRemoved) && holds(operandAt(use), global);
    const uses = this.byGlobal.get(global)?.filter(isCurrent) ?? [];
    this.byGlobal.set(global, uses);
    return uses.slice();
  }

  close(): void {
    for (const fn of this.module.functions) fn.onUse = undefined;
  }

  private note(user: GlobalUse['user'], index: number): void {
    const use = { user, index };
    const operand = operandAt(use);
    const globals = new Set<Global>();
    for (const value of operand === undefined ? [] : [operand, ...describedValues(operand)])
      collectGlobals(value, globals);
    for (const global of globals)
      if (this.byGlobal.get(global)?.push(use) === undefined) this.byGlobal.set(global, [use]);
  }
}

/** Redirects every use of some globals, each to a value of its type, and removes them. Walks the whole module. */
export function replaceGlobals(module: Module, replacements: ReadonlyMap<Global, Value>): void {
  if (replacements.size === 0) return;
  const lookUp: ValueMap = (value) => {
    const found = value.kind === 'global' ? replacements.get(value) : undefined;
    return found === undefined ? value : map(found);
  };
  const map: ValueMap = (value) => mapInside(value, lookUp);
  module.retain((global) => !replacements.has(global));
  for (const { entity } of module.globals) {
    if (entity?.kind === 'function') {
      entity.extraOperands = entity.extraOperands.map(({ keyword, value }) => ({ keyword, value: map(value) }));
      if (entity.unopenedText !== undefined && !mentions(entity.summary, (global) => replacements.has(global)))
        continue;
      for (const user of instructionsOf(entity)) {
        user.operands.forEach((operand, index) => {
          const mapped = map(operand);
          if (mapped !== operand) setOperand(user, index, mapped);
        });
      }
    } else if (entity?.operand !== undefined) entity.operand = map(entity.operand);
  }
  for (const { values } of nodesWithValues(module)) {
    for (let i = 0; i < values.length; i++) {
      const value = asValue(values[i]);
      if (value !== undefined) values[i] = map(value);
    }
  }
}

/** The metadata nodes that may hold values. Unopened text holds none, and names only nodes of the kept source. */
function nodesWithValues(module: Module): MetadataNode[] {
  const { keptText } = module;
  const nodes = new Set<MetadataNode>([...module.namedMetadata.values()].flat());
  for (const node of keptText?.nodes ?? []) if (node !== undefined) nodes.add(node);
  const isOpen = (node: MetadataNode): boolean => keptText === undefined || node.unopened === undefined;
  for (const { attachments, asFunction: fn } of module.globals) {
    for (const { node } of attachments) nodes.add(node);
    if (fn === undefined || (keptText !== undefined && fn.unopenedText !== undefined)) continue;
    for (const { attachments, operands } of instructionsOf(fn)) {
      for (const { node } of attachments) nodes.add(node);
      for (const operand of operands) {
        if (operand.kind === 'metadata' && operand.content instanceof MetadataNode) nodes.add(operand.content);
      }
    }
  }
  for (const node of nodes) {
    if (isOpen(node)) for (const item of node.values) if (item instanceof MetadataNode) nodes.add(item);
  }
  return [...nodes].filter(isOpen);
}
