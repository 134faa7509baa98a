import { insert, removeAll } from '../ir/editor.ts';
import type { IrFunction } from '../ir/globals.ts';
import { type Attachments, NO_ATTACHMENTS } from '../ir/metadata.ts';
import { spell } from '../ir/names.ts';
import { Block, type Instruction } from '../ir/values.ts';
import { Entry } from './bitstream.ts';
import { readBundle } from './calls.ts';
import { BlockId, FunctionCode as Code, SymbolCode } from './codes.ts';
import { readConstants } from './constants.ts';
import { readLocation } from './debug-info.ts';
import { readDebugRecord } from './debug-records.ts';
import { readInstruction } from './instructions.ts';
import { readAttachments, readMetadata } from './metadata.ts';
import { checkNodesDefined } from './nodes.ts';
import { Operands } from './operands.ts';
import type { Reader } from './state.ts';
import { upgradeCall } from './upgrades.ts';

const ATTACHMENT_RECORD = 11;
/** No record is shorter, and each block has at least its terminator. */
const SHORTEST_RECORD_BITS = 4;

/** Decodes the function block at `start`. */
export function readBody(r: Reader, fn: IrFunction, start: number): Block[] {
  r.values.length = r.moduleValueCount;
  r.metadata.length = r.moduleMetadataCount;
  r.valueShells.clear();
  r.nodeShells.clear();
  for (const parameter of fn.parameters) r.values.push(parameter);
  r.seek(start);
  r.enterBlock(BlockId.Function);
  const o = new Operands(r);
  if (r.next() !== Code.DeclareBlocks) r.damaged('a function body does not say how many blocks it has');
  const blocks = declareBlocks(r, fn);
  o.blocks = blocks;
  const instructions: Instruction[] = [];
  let finished = 0;
  let location = NO_ATTACHMENTS;
  const locations = new Map<string, Attachments>();
  for (let code = r.next(); code !== Entry.End; code = r.next()) {
    o.at = 0;
    if (code === Entry.Block) readInnerBlock(o, fn, instructions);
    else if (code === Code.Location || code === Code.LocationAgain) {
      if (code === Code.Location) location = sharedLocation(r, locations);
      latest(r, instructions).attachments = location;
    } else if (code === Code.Bundle) readBundle(o);
    else if (code < Code.BlockAddressUsers || code > Code.DebugDeclareValue) {
      const instruction = readInstruction(o, code);
      if (instruction.call !== undefined) upgradeCall(instruction, fn);
      insert(instruction, blocks[finished] ?? r.damaged('an instruction follows the last block'));
      instructions.push(instruction);
      if (instruction.opcode.isTerminator) finished++;
    } else if (code !== Code.BlockAddressUsers) {
      // A debug record follows the instruction that it stands before.
      const described = latest(r, instructions);
      insert(readDebugRecord(o, code), described.block, described);
    }
  }
  if (finished < blocks.length) r.damaged('a block has no terminator');
  if (o.bundles.length > 0) r.damaged('an operand bundle has no call');
  if (r.valueShells.size > 0) r.damaged('a value is used but not defined');
  checkNodesDefined(r);
  return blocks.slice();
}

/** Bitcode repeats a location wherever it is used; text defines it once. */
function sharedLocation(r: Reader, known: Map<string, Attachments>): Attachments {
  let key = '';
  for (let i = 0; i < r.length; i++) key += `${r.unsignedText(i)},`;
  let location = known.get(key);
  if (location === undefined) {
    location = [{ name: 'dbg', node: readLocation(r) }];
    known.set(key, location);
  }
  return location;
}

function latest(r: Reader, instructions: readonly Instruction[]): Instruction {
  return instructions[instructions.length - 1] ?? r.damaged('debug information has no instruction');
}

function declareBlocks(r: Reader, fn: IrFunction): Block[] {
  r.checkLength(1, 1, 'the number of blocks');
  const count = r.fields[0];
  if (count === 0 || count * SHORTEST_RECORD_BITS > r.remaining) r.damaged('a body has an impossible number of blocks');
  const blocks: Block[] = [];
  for (let i = 0; i < count; i++) blocks.push(new Block());
  for (const [index, shell] of r.blockShells.get(fn.symbol) ?? []) {
    if (index >= count) r.damaged('a block address names no block');
    // An earlier attempt at this body may have failed half way.
    removeAll(shell.instructions);
    blocks[index] = shell;
  }
  r.bodies.set(fn.symbol, blocks);
  return blocks;
}

function readInnerBlock(o: Operands, fn: IrFunction, instructions: readonly Instruction[]): void {
  const r = o.r;
  if (r.blockId === BlockId.Constants) readConstants(r);
  else if (r.blockId === BlockId.Metadata) readMetadata(r);
  else if (r.blockId === BlockId.Attachments) readAttachmentBlock(r, fn, instructions);
  else if (r.blockId === BlockId.Symbols && r.options.discardNames !== true) readLocalNames(o);
  else if (r.blockId === BlockId.Symbols || r.blockId === BlockId.UseLists) r.skipBlock();
  else r.unsupported(`block ${r.blockId} in a function`);
}

function readLocalNames(o: Operands): void {
  const r: Reader = o.r;
  const taken = new Set<string>();
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    if (code !== SymbolCode.Value && code !== SymbolCode.Block) r.unsupported(`symbol record ${code} in a function`);
    o.at = 0;
    const local = code === SymbolCode.Block ? o.block() : r.value(o.field());
    if (local.kind !== 'instruction' && local.kind !== 'block' && local.kind !== 'argument') {
      r.damaged('a constant has a name');
    }
    local.name = spell(r.checkName(r.text(1)));
    if (taken.has(local.name)) r.damaged('two values have one name');
    taken.add(local.name);
  }
}

/** A record of odd length begins with the number of an instruction; the others are for the function. */
function readAttachmentBlock(r: Reader, fn: IrFunction, instructions: readonly Instruction[]): void {
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    if (code !== ATTACHMENT_RECORD) r.unsupported(`attachment record ${code}`);
    const start = r.length % 2;
    const owner =
      start === 0 ? fn.symbol : (instructions[r.fields[0]] ?? r.damaged('an attachment has no instruction'));
    owner.attachments = owner.attachments.concat(readAttachments(r, start));
  }
}
