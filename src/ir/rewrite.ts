/**
 * Values keep no lists of their uses, which would double the cost of reading a module. A pass notes what replaces
 * what and then redirects all uses in one sweep.
 */
import { undefinedValue } from './constants.ts';
import type { Global, IrFunction } from './globals.ts';
import { asNode, asValue, type Metadata, MetadataNode } from './metadata.ts';
import type { Module } from './module.ts';
import { mentions } from './summary.ts';
import { type Block, Constant, type Instruction, MetadataOperand, type Value } from './values.ts';

export type ValueMap = (value: Value) => Value;

/** Maps the values that a metadata operand describes; the operand itself if none changes. */
export function mapDescribed(operand: MetadataOperand, map: ValueMap): MetadataOperand {
  const mapItem = (item: Metadata): Metadata => {
    const value = asValue(item);
    return value === undefined ? item : map(value);
  };
  const list = asNode(operand.content);
  if (list === undefined) {
    const content = mapItem(operand.content);
    return content === operand.content ? operand : new MetadataOperand(content);
  }
  if (list.tag !== 'DIArgList') return operand;
  const mapped = list.copy();
  mapped.values = list.values.map(mapItem);
  return new MetadataOperand(mapped);
}

/** What stands for `value` now. */
export function current(value: Value): Value {
  if (value.kind === 'metadata') return mapDescribed(value, current);
  let last: Value = value;
  while (last.kind === 'instruction' && last.replacement !== undefined) last = last.replacement;
  // Shortens the chain, so that long ones are walked once.
  for (let step: Value = value; step.kind === 'instruction' && step.replacement !== undefined; ) {
    const next: Value = step.replacement;
    step.replacement = last;
    step = next;
  }
  return last;
}

/** Unreachable code may define a value as itself, which then has none. */
export function replace(instruction: Instruction, value: Value): void {
  const target = current(value);
  instruction.replacement = target === instruction ? undefinedValue(instruction.type) : target;
}

export function refreshOperands({ operands }: Instruction): void {
  for (let i = 0; i < operands.length; i++) {
    const operand = operands[i];
    const isStale = operand.kind === 'instruction' ? operand.replacement !== undefined : operand.kind === 'metadata';
    if (isStale) operands[i] = current(operand);
  }
}

export function applyReplacements(fn: IrFunction): void {
  for (const { instructions } of fn.blocks)
    for (let i = 0; i < instructions.length; i++) refreshOperands(instructions[i]);
  fn.markChanged();
}

/** Maps the globals inside a constant; the constant itself if none changes. */
export function mapGlobalsIn(value: Value, map: ValueMap): Value {
  if (value.kind === 'global' || value.kind === 'block') return map(value);
  if (value.kind !== 'constant' || value.operands.length === 0) return value;
  const operands = value.operands.map((operand: Value) => mapGlobalsIn(operand, map));
  if (operands.every((operand: Value, i: number) => operand === value.operands[i])) return value;
  return new Constant(value.type, value.form, value.text, operands, value.closer, value.inRange);
}

export function* instructionsOf(blocks: readonly Block[]): Generator<Instruction> {
  for (const block of blocks) yield* block.instructions;
}

/** The metadata nodes that may hold values. Unopened text holds none, and names only nodes of the kept source. */
function nodesWithValues(module: Module): MetadataNode[] {
  const { keptText } = module;
  const nodes = new Set<MetadataNode>([...module.namedMetadata.values()].flat());
  for (const node of keptText?.nodes ?? []) if (node !== undefined) nodes.add(node);
  const isOpen = (node: MetadataNode): boolean => keptText === undefined || node.unopened === undefined;
  for (const global of module.globals) {
    for (const { node } of global.attachments) nodes.add(node);
    if (keptText !== undefined && global.asFunction?.unopenedText !== undefined) continue;
    for (const { attachments, operands } of instructionsOf(global.asFunction?.blocks ?? [])) {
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

/** Redirects every use of some globals, each to a value of its type, and removes them. Walks the whole module. */
export function replaceGlobals(module: Module, replacements: ReadonlyMap<Global, Value>): void {
  if (replacements.size === 0) return;
  const lookUp: ValueMap = (value: Value): Value => {
    const found = value.kind === 'global' ? replacements.get(value) : undefined;
    return found === undefined ? value : map(found);
  };
  const map: ValueMap = (value: Value): Value =>
    value.kind === 'metadata' ? mapDescribed(value, map) : mapGlobalsIn(value, lookUp);
  module.retain((global: Global) => !replacements.has(global));
  for (const { entity } of module.globals) {
    if (entity?.kind === 'function') {
      entity.extraOperands = entity.extraOperands.map(({ keyword, value }) => ({ keyword, value: map(value) }));
      if (entity.unopenedText !== undefined && !mentions(entity, (global: Global) => replacements.has(global)))
        continue;
      for (const { operands } of instructionsOf(entity.blocks)) {
        for (let i = 0; i < operands.length; i++) operands[i] = map(operands[i]);
      }
      entity.markChanged();
    } else if (entity?.operand !== undefined) entity.operand = map(entity.operand);
  }
  for (const { values } of nodesWithValues(module)) {
    for (let i = 0; i < values.length; i++) {
      const value = asValue(values[i]);
      if (value !== undefined) values[i] = map(value);
    }
  }
}
