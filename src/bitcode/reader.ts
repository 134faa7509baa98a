/** Reads LLVM bitcode into the IR. Function bodies are decoded when they are first asked for. */
import { fail, wholeFile } from '../ir/diagnostics.ts';
import type { Module } from '../ir/module.ts';
import { quote } from '../ir/names.ts';
import { parseModule } from '../text/parser.ts';
import { printModule } from '../text/printer.ts';
import { readAttributeLists, readAttributeSets } from './attributes.ts';
import { Entry } from './bitstream.ts';
import { readBody } from './body.ts';
import { BlockId, ModuleCode, SymbolCode } from './codes.ts';
import { readConstants } from './constants.ts';
import { addGlobal, readAlias, readComdat, readFunction, readVariable } from './globals.ts';
import { isBitcode, isWrapped } from './magic.ts';
import { readMetadata } from './metadata.ts';
import { checkNodesDefined } from './nodes.ts';
import { SkimmedFunctions } from './on-demand.ts';
import { type BitcodeOptions, Reader } from './state.ts';
import { readTypes } from './types.ts';
import { upgradeDataLayout } from './upgrades.ts';

export { UnsupportedBitcode } from './unsupported.ts';

const PRODUCER_RECORD = 1;
const EPOCH_RECORD = 2;
const STRING_RECORD = 1;
const MAGIC_BITS = 32;
const WRAPPER_BYTES = 20;
/** A block takes more than this; LLVM too ignores a shorter tail. */
const PADDING_BITS = 64;
/** Positions count bits in 32-bit numbers. */
const LARGEST_FILE_BYTES = 2 ** 28;

/**
 * Throws a `LinkError` for damaged input and `UnsupportedBitcode` for anything unknown, also later, from a body.
 * A definition's own attachments and its parameters' names are part of its body, and appear when that is read.
 */
export function readBitcode(name: string, bytes: Buffer, options: BitcodeOptions = {}): Module {
  const r: Reader = new Reader(name, unwrap(name, bytes), options, readBody);
  let moduleStart = -1;
  r.position = MAGIC_BITS;
  while (r.remaining > PADDING_BITS && !isPadding(r)) {
    if (r.next() !== Entry.Block) r.damaged('a block is expected');
    if (r.blockId === BlockId.Identification) readIdentification(r);
    else if (r.blockId === BlockId.Strings) readStringTable(r);
    else if (r.blockId === BlockId.Module) {
      if (moduleStart >= 0) fail('the bitcode holds several modules; split it with llvm-modextract', wholeFile(name));
      moduleStart = r.position;
      r.skipBlock();
    } else if (r.blockId === BlockId.LinkerSymbols) r.skipBlock();
    else r.unsupported(`block ${r.blockId} outside the module`);
  }
  if (moduleStart < 0) r.damaged('it holds no module; the file may be cut short');
  if (r.producer === '' && options.opaquePointers === true) return throughText(name, bytes, options);
  r.seek(moduleStart);
  readModule(r);
  return r.module;
}

/** Before LLVM 3.8, loads and calls may leave their types to their pointers, so these must be read as typed first. */
function throughText(name: string, bytes: Buffer, options: BitcodeOptions): Module {
  const typed = readBitcode(name, bytes, { ...options, opaquePointers: false });
  const source: { name: string; bytes: Buffer | undefined } = { name, bytes: printModule(typed) };
  const module = parseModule(source, { opaquePointers: true });
  // Messages are not to point into a text that the user never saw.
  source.bytes = undefined;
  return module;
}

function unwrap(name: string, bytes: Buffer): Buffer {
  let inner = bytes;
  if (isWrapped(bytes)) {
    const start = bytes.length < WRAPPER_BYTES ? Infinity : bytes.readUInt32LE(8);
    const end = start > bytes.length ? start : start + bytes.readUInt32LE(12);
    if (end > bytes.length) fail('the bitcode is cut short: it is smaller than its header says', wholeFile(name));
    inner = bytes.subarray(start, end);
  }
  if (!isBitcode(inner) || isWrapped(inner)) fail('this is not LLVM bitcode', wholeFile(name));
  if (inner.length > LARGEST_FILE_BYTES) fail('the bitcode is larger than 256 MiB', wholeFile(name));
  return inner;
}

/** Archives and object sections pad with zeros. */
function isPadding(r: Reader): boolean {
  const start = r.position / 8;
  return r.bytes[start] === 0 && r.bytes.subarray(start).every((byte) => byte === 0);
}

function readIdentification(r: Reader): void {
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    if (code === PRODUCER_RECORD) r.producer = r.text(0);
    else if (code !== EPOCH_RECORD) r.unsupported(`identification record ${code}`);
    else if (r.optional(0) !== 0) r.unsupported(`bitcode epoch ${r.fields[0]}`);
  }
}

function readStringTable(r: Reader): void {
  forEachRecord(r, STRING_RECORD, () => {
    r.strings = r.bytes.toString('latin1', r.blobStart, r.blobEnd);
  });
}

/** For a block with one kind of record. */
function forEachRecord(r: Reader, wanted: number, take: () => void): void {
  const id = r.blockId;
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    if (code !== wanted) r.unsupported(`record ${code} of block ${id}`);
    take();
  }
}

function readModule(r: Reader): void {
  r.enterBlock(BlockId.Module);
  for (let code = r.next(); code !== Entry.End; code = r.next()) {
    if (code === Entry.Block) readModuleBlock(r);
    else readModuleRecord(r, code);
    r.skimmed?.skimRecords();
  }
  if (r.version === 0) r.unsupported('the module format of LLVM 3.2 and older');
  if (r.definitionCount !== r.bodyStarts.length) r.damaged('the functions and their bodies do not match');
  checkNodesDefined(r);
  for (const finish of r.finishers) finish();
  const values = r.values;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value?.kind === 'global') addGlobal(r, value);
  }
  r.module.pending = r.skimmed;
  r.moduleValueCount = values.length;
  r.moduleMetadataCount = r.metadata.length;
}

function readModuleRecord(r: Reader, code: number): void {
  const module = r.module;
  switch (code) {
    case ModuleCode.Version:
      if (r.version !== 0) r.damaged('the module has two versions');
      r.version = r.optional(0);
      if (r.version === 1 && r.options.onDemand === true) r.skimmed = new SkimmedFunctions(r);
      if (r.version > 2) r.unsupported(`module format ${r.version}`);
      return;
    case ModuleCode.Triple:
      module.triple = r.text(0);
      module.triplePlace = wholeFile(r.fileName);
      return;
    case ModuleCode.DataLayout:
      readDataLayout(r);
      return;
    case ModuleCode.Assembly:
      module.assembly = r.text(0).replace(/\n$/, '').split('\n').map(quote);
      return;
    case ModuleCode.SourceFilename:
      module.sourceFilename = r.text(0);
      return;
    case ModuleCode.Section:
    case ModuleCode.Collector:
      (code === ModuleCode.Section ? r.sections : r.collectors).push(r.text(0));
      return;
    case ModuleCode.Function:
      readFunction(r);
      return;
    case ModuleCode.Variable:
      readVariable(r);
      return;
    case ModuleCode.Alias:
    case ModuleCode.IFunc:
      readAlias(r, code === ModuleCode.Alias ? 'alias' : 'ifunc');
      return;
    case ModuleCode.Comdat:
      readComdat(r);
      return;
    // These describe the file, not the module.
    case ModuleCode.SymbolsOffset:
    case ModuleCode.MetadataCount:
    case ModuleCode.Hash:
      return;
    default:
      r.unsupported(`module record ${code}`);
  }
}

function readDataLayout(r: Reader): void {
  const layout = r.text(0);
  r.module.dataLayout = upgradeDataLayout(layout, r.module.triple ?? '', r.major);
  for (const part of layout.split('-')) {
    if (part[0] === 'P') r.programAddressSpace = Number(part.slice(1)) >>> 0;
    if (part[0] === 'A') r.allocaAddressSpace = Number(part.slice(1)) >>> 0;
  }
}

function readModuleBlock(r: Reader): void {
  switch (r.blockId) {
    case BlockId.Function:
      r.skipBlocks(r.bodyStarts);
      return;
    case BlockId.Info:
      r.readBlockInfo();
      return;
    case BlockId.AttributeGroups:
      readAttributeSets(r);
      return;
    case BlockId.AttributeLists:
      readAttributeLists(r);
      return;
    case BlockId.Types:
      readTypes(r);
      return;
    case BlockId.Constants:
      readConstants(r);
      return;
    case BlockId.Metadata:
    case BlockId.MetadataKinds:
      readMetadata(r);
      return;
    case BlockId.Symbols:
      readGlobalNames(r);
      return;
    case BlockId.BundleTags:
      forEachRecord(r, STRING_RECORD, () => r.bundleTags.push(r.text(0)));
      return;
    case BlockId.SyncScopes:
      forEachRecord(r, STRING_RECORD, () => r.syncScopes.push(r.text(0)));
      return;
    // As in text: the order of uses means nothing, and a summary would be wrong after linking.
    case BlockId.UseLists:
    case BlockId.ThinSummary:
    case BlockId.FullSummary:
      r.skipBlock();
      return;
    default:
      r.unsupported(`block ${r.blockId} in a module`);
  }
}

function readGlobalNames(r: Reader): void {
  // With a string table, this block only says where the bodies are.
  if (r.version >= 2) {
    r.skipBlock();
    return;
  }
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    if (code !== SymbolCode.Value && code !== SymbolCode.Function) r.unsupported(`symbol record ${code}`);
    r.global(r.fields[0]).name = r.text(code === SymbolCode.Value ? 1 : 2);
    r.skimmed?.skimNames();
  }
}
