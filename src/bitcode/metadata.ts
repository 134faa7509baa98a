import { type Attachment, type Attachments, type Metadata, metadataString } from '../ir/metadata.ts';
import { METADATA, VOID } from '../ir/types.ts';
import type { Value } from '../ir/values.ts';
import { Bitstream, Entry } from './bitstream.ts';
import { readDebugNode } from './debug-info.ts';
import { defineLeaf, defineNode, nodeAt, nodeOperands, operandAt } from './nodes.ts';
import type { Reader } from './state.ts';

const enum Code {
  String = 1,
  Value = 2,
  Node = 3,
  Name = 4,
  DistinctNode = 5,
  Kind = 6,
  OldNode = 8,
  NamedNode = 10,
  Strings = 35,
  GlobalAttachments = 36,
  IndexOffset = 38,
  Index = 39,
}

/** Appends a block's metadata to the table. */
export function readMetadata(r: Reader): void {
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    switch (code) {
      case Code.Value:
        r.checkLength(2, 2, 'a value in metadata');
        defineLeaf(r, wrappedValue(r, 0));
        break;
      case Code.Node:
      case Code.DistinctNode:
      case Code.OldNode: {
        const values = code === Code.OldNode ? oldOperands(r) : nodeOperands(r, 0);
        defineNode(r, '', values).isDistinct = code === Code.DistinctNode;
        break;
      }
      case Code.String:
        defineLeaf(r, metadataString(r.text(0)));
        break;
      case Code.Strings:
        readStrings(r);
        break;
      case Code.Name:
        readNamedMetadata(r);
        break;
      case Code.Kind:
        r.metadataKinds.set(r.fields[0], r.text(1));
        break;
      case Code.GlobalAttachments: {
        const global = r.global(r.fields[0]);
        global.attachments = global.attachments.concat(readAttachments(r, 1));
        break;
      }
      // The index lets LLVM load nodes one by one.
      case Code.IndexOffset:
      case Code.Index:
        break;
      default:
        readDebugNode(r, code);
    }
  }
}

/** From a type and a value's number. */
function wrappedValue(r: Reader, index: number): Value {
  const type = r.valueType(r.fields[index]);
  const id = r.fields[index + 1];
  const value = r.isModuleRead && id >= r.values.length ? r.laterValue(id, type) : r.value(id);
  r.checkType(value.type, type);
  return value;
}

/** Before LLVM 3.6, each operand had a type. */
function oldOperands(r: Reader): Metadata[] {
  if (r.length % 2 !== 0) r.damaged('the record of a metadata node is too short');
  const values: Metadata[] = [];
  for (let i = 0; i < r.length; i += 2) {
    const type = r.type(r.fields[i]);
    if (type === VOID) values.push('null');
    else values.push(type === METADATA ? operandAt(r, r.fields[i + 1] + 1) : r.constant(r.fields[i + 1]));
  }
  return values;
}

/** The blob holds the lengths, as a stream of bits, and then the characters. */
function readStrings(r: Reader): void {
  r.checkLength(2, 2, 'the metadata strings');
  const [count, offset] = r.fields;
  if (offset > r.blobEnd - r.blobStart || count * 6 > offset * 8) r.damaged('the metadata strings are malformed');
  const lengths = new Bitstream(r.fileName, r.bytes.subarray(r.blobStart, r.blobStart + offset));
  const characters = r.bytes.toString('latin1', r.blobStart + offset, r.blobEnd);
  let end = 0;
  for (let i = 0; i < count; i++) {
    const start = end;
    end += lengths.variable(6);
    defineLeaf(r, metadataString(characters.slice(start, end)));
  }
  if (end > characters.length) r.damaged('the metadata strings are malformed');
}

/** The name of an attachment or of named metadata, which is escaped but never quoted. */
function spellName(r: Reader, name: string): string {
  if (name === '') r.damaged('metadata has an empty name');
  const escaped = (byte: string): string => `\\${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return name.replace(/^\d|[^-\w$.]/g, escaped);
}

function readNamedMetadata(r: Reader): void {
  const name = spellName(r, r.text(0));
  if (r.nextRecord() !== Code.NamedNode || r.isModuleRead) r.damaged('named metadata is malformed');
  const nodes = r.module.namedMetadata.get(name) ?? [];
  for (let i = 0; i < r.length; i++) nodes.push(nodeAt(r, r.fields[i]));
  r.module.namedMetadata.set(name, nodes);
}

/** Pairs of a kind and a node, from field `start` on. */
export function readAttachments(r: Reader, start: number): Attachments {
  const attachments: Attachment[] = [];
  let at = start;
  for (; at < r.length; at += 2) {
    const kind = r.metadataKinds.get(r.fields[at]) ?? r.damaged('a kind of metadata is not defined');
    attachments.push({ name: spellName(r, kind), node: nodeAt(r, r.fields[at + 1]) });
  }
  r.checkLength(at, at, 'an attachment');
  return attachments;
}
