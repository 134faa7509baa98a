/** The table of metadata, which records refer to by number. */
import { type Metadata, MetadataNode } from '../ir/metadata.ts';
import type { Reader } from './state.ts';

export function checkNodesDefined(r: Reader): void {
  if (r.nodeShells.size > 0) r.damaged('metadata is used but not defined');
}

/** Only nodes are used before their record, which fills the shell. */
export function metadataAt(r: Reader, id: number): Metadata {
  if (id < r.metadata.length) return r.metadata[id] ?? r.damaged('metadata is missing');
  let shell = r.nodeShells.get(id);
  if (shell === undefined) {
    shell = new MetadataNode();
    r.nodeShells.set(id, shell);
  }
  return shell;
}

export function nodeAt(r: Reader, id: number): MetadataNode {
  const node = metadataAt(r, id);
  return node instanceof MetadataNode ? node : r.damaged('a metadata node is expected');
}

/** An operand of a node: these count from 1, and 0 is `null`. */
export function operandAt(r: Reader, field: number): Metadata {
  if (field === 0) return 'null';
  const operand = metadataAt(r, field - 1);
  if (typeof operand === 'string' || operand.kind === 'constant' || operand.kind === 'global') return operand;
  return operand.kind === 'node' && operand.tag !== 'DIArgList' ? operand : r.damaged('a node holds a local value');
}

export function nodeOperands(r: Reader, start: number): Metadata[] {
  const values: Metadata[] = [];
  for (let i = start; i < r.length; i++) values.push(operandAt(r, r.fields[i]));
  return values;
}

export function defineNode(r: Reader, tag: string, values: Metadata[]): MetadataNode {
  const node = nodeAt(r, r.metadata.length);
  r.nodeShells.delete(r.metadata.length);
  node.tag = tag;
  node.values = values;
  r.metadata.push(node);
  return node;
}

export function defineLeaf(r: Reader, leaf: Metadata): void {
  if (r.nodeShells.has(r.metadata.length)) r.unsupported('a metadata string or value that is used before its record');
  r.metadata.push(leaf);
}
