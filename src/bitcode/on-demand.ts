/**
 * NVIDIA's libdevice names some 580 functions, of which a link needs a dozen. Here their records and names are only
 * skimmed, straight from the bits, and each becomes a global when it is first asked for. Whatever does not have the
 * plain form that this expects is left to the ordinary reader.
 */
import type { Global } from '../ir/globals.ts';
import type { PendingGlobals } from '../ir/module.ts';
import { CHAR6, Encoding, UNABBREVIATED } from './bitstream.ts';
import { ModuleCode, SymbolCode } from './codes.ts';
import { addGlobal, defineFunction } from './globals.ts';
import type { Reader } from './state.ts';

/** Unabbreviated fields come in chunks of six bits, the highest of which says that another follows. */
const MORE = 32;
/** Of a function's record: type, convention, whether it is a declaration, linkage, attributes, then ten zeros. */
const FIELD_COUNT = 15;
/** In the four chunks after the type: a convention, or a field that needs a second chunk. */
const IS_NOT_PLAIN = 0x82083f;
const NO_BODY = -1;

export class SkimmedFunctions implements PendingGlobals {
  private readonly r: Reader;
  /** All by value number. `chunks` are the four after the type. */
  private readonly typeIds: number[] = [];
  private readonly chunks: number[] = [];
  private readonly bodyIndices: number[] = [];
  private nameStarts = new Uint32Array(0);
  private nameWidths = new Uint8Array(0);
  /** A name's length and last character but one, which few names share; 0 once the function has been made. */
  private nameKeys = new Int32Array(0);

  constructor(r: Reader) {
    this.r = r;
  }

  /** Passes the plain function records that come next, leaving gaps in the values. */
  skimRecords(): void {
    const { r, typeIds, chunks, bodyIndices } = this;
    const { values } = r;
    const { width, end } = r.scope;
    const head = UNABBREVIATED | (ModuleCode.Function << width) | (FIELD_COUNT << (width + 6));
    const headBits = width + 12;
    let position = r.position;
    while (width <= 8 && position < end) {
      const first = r.peek(position);
      if ((first & ((1 << headBits) - 1)) !== head) break;
      const low = (first >> headBits) & 63;
      const high = low < MORE ? 0 : (first >> (headBits + 6)) & 63;
      const afterType = position + headBits + (low < MORE ? 6 : 12);
      const next = r.peek(afterType);
      const zeros = (next >> 24) | r.peek(afterType + 32) | r.peek(afterType + 52);
      if (high >= MORE || ((next & IS_NOT_PLAIN) | zeros) !== 0) break;
      const id = values.push(undefined) - 1;
      typeIds[id] = (low & 31) | (high << 5);
      chunks[id] = next;
      bodyIndices[id] = ((next >> 6) & 31) === 0 ? r.definitionCount++ : NO_BODY;
      position = afterType + 84;
    }
    r.position = position;
  }

  /** Passes the entries of the symbol table that come next and name functions that are yet to be made. */
  skimNames(): void {
    const { r } = this;
    const { values } = r;
    if (this.nameKeys.length === 0) {
      this.nameStarts = new Uint32Array(values.length);
      this.nameWidths = new Uint8Array(values.length);
      this.nameKeys = new Int32Array(values.length);
    }
    const { nameStarts, nameWidths, nameKeys, typeIds } = this;
    const { width, end, abbreviations } = r.scope;
    for (;;) {
      const start = r.position;
      const parts = abbreviations[r.fixed(width) - UNABBREVIATED - 1];
      // The code, the value's number, for a definition the place of its body, and an array of characters.
      const arrayAt =
        parts === undefined || parts[0] !== Encoding.Literal ? 0 : parts[1] === SymbolCode.Function ? 6 : 4;
      if (arrayAt > 0 && parts[1] !== SymbolCode.Block && parts[arrayAt] === Encoding.Array) {
        const id = r.scalar(parts[2], parts[3]);
        if (arrayAt === 6) r.scalar(parts[4], parts[5]);
        const length = r.variable(6);
        const isChar6 = parts[arrayAt + 2] === Encoding.Char6;
        const bits = isChar6 ? 6 : parts[arrayAt + 2] === Encoding.Fixed ? parts[arrayAt + 3] : 0;
        const nameEnd = r.position + length * bits;
        const isPlain = (isChar6 || bits === 7 || bits === 8) && length > 1 && length < 256 && nameEnd <= end;
        if (isPlain && values[id] === undefined && typeIds[id] !== undefined) {
          nameStarts[id] = r.position;
          nameWidths[id] = bits;
          nameKeys[id] = keyOf(length, this.characterAt(nameEnd - 2 * bits, bits));
          r.position = nameEnd;
          continue;
        }
      }
      r.position = start;
      return;
    }
  }

  /** The function with this number, if it was skimmed. */
  make(id: number): Global | undefined {
    const { r } = this;
    const chunks = this.chunks[id];
    if (chunks === undefined) return undefined;
    const name = this.nameOf(id);
    const fn = defineFunction(
      r,
      name,
      this.typeIds[id],
      r.programAddressSpace,
      (chunks >> 12) & 31,
      (chunks >> 18) & 31,
    );
    if (this.bodyIndices[id] !== NO_BODY) r.deferBody(fn, this.bodyIndices[id]);
    r.values[id] = fn.symbol;
    if (name !== '') this.nameKeys[id] = 0;
    if (r.isModuleRead) addGlobal(r, fn.symbol);
    return fn.symbol;
  }

  add(name: string): Global | undefined {
    const key = keyOf(name.length, name.charCodeAt(name.length - 2));
    for (let id = this.nameKeys.indexOf(key); id >= 0 && key !== 0; id = this.nameKeys.indexOf(key, id + 1)) {
      if (this.nameOf(id) === name) return this.make(id);
    }
    return undefined;
  }

  addAll(): void {
    for (let id = 0; id < this.chunks.length; id++) this.r.value(id);
  }

  private characterAt(position: number, bits: number): number {
    const code = this.r.peek(position) & ((1 << bits) - 1);
    return bits === 6 ? CHAR6.charCodeAt(code) : code;
  }

  private nameOf(id: number): string {
    const bits = this.nameWidths[id];
    const codes: number[] = [];
    for (let i = 0; i < this.nameKeys[id] >> 8; i++) codes.push(this.characterAt(this.nameStarts[id] + i * bits, bits));
    return String.fromCharCode(...codes);
  }
}

function keyOf(length: number, character: number): number {
  return (length << 8) | character;
}
