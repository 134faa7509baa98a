import { MAX_NESTING } from '../ir/module.ts';
import { quote, spell } from '../ir/names.ts';
import {
  arrayType,
  functionType,
  integerType,
  KEYWORD_TYPES,
  namedStructType,
  pointerType,
  setStructBody,
  structType,
  Type,
  VOID,
  vectorType,
} from '../ir/types.ts';
import { Entry } from './bitstream.ts';
import type { Reader } from './state.ts';

const enum Code {
  Count = 1,
  OpaqueStruct = 6,
  Integer = 7,
  TypedPointer = 8,
  Array = 11,
  Vector = 12,
  LiteralStruct = 18,
  Name = 19,
  NamedStruct = 20,
  Function = 21,
  OpaquePointer = 25,
  Target = 26,
}

const KEYWORDS: Readonly<Record<number, string>> = {
  2: 'void',
  3: 'float',
  4: 'double',
  5: 'label',
  10: 'half',
  13: 'x86_fp80',
  14: 'fp128',
  15: 'ppc_fp128',
  16: 'metadata',
  17: 'x86_mmx',
  22: 'token',
  23: 'bfloat',
  24: 'x86_amx',
};

const WIDEST_INTEGER = 2 ** 24;
const ADDRESS_SPACES = 2 ** 24;
/** Types share their parts in bitcode but not in text, so a few records could spell out gigabytes. */
const LONGEST_SPELLING = 2 ** 24;

interface TypeRecord {
  readonly code: number;
  readonly fields: readonly number[];
  readonly name: string;
  /** An array's length where it needs more than 32 bits. */
  readonly longLength: bigint | undefined;
}

export function checkAddressSpace(r: Reader, space: number): number {
  return space < ADDRESS_SPACES ? space : r.damaged('an address space is out of range');
}

/** A struct may be used before the record that names it, so all records are read before any type is built. */
export function readTypes(r: Reader): void {
  if (r.types.length > 0) r.damaged('there are two type tables');
  const records: TypeRecord[] = [];
  let name = '';
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    if (code === Code.Name) name = r.text(0);
    else if (code !== Code.Count) {
      if (code === Code.OpaquePointer) r.module.opaquePointers = true;
      const longLength = r.highFields[0] === 0 ? undefined : r.wide(0);
      records.push({ code, fields: r.copyFields(), name, longLength });
      name = '';
    }
  }
  new TypeBuilder(r, records).buildAll();
}

class TypeBuilder {
  private readonly r: Reader;
  private readonly records: readonly TypeRecord[];
  private readonly structs = new Map<number, Type>();
  private unnamedCount = 0;
  private readonly depths: number[] = [];
  /** Of the type that is being built. */
  private depth = 0;
  private spellingLength = 0;

  constructor(r: Reader, records: readonly TypeRecord[]) {
    this.r = r;
    this.records = records;
  }

  buildAll(): void {
    const { r, records } = this;
    for (let id = 0; id < records.length; id++) {
      this.depth = 0;
      this.spellingLength = 0;
      const type = this.build(id, records[id]);
      if (this.depth > MAX_NESTING) r.damaged(`a type is nested more than ${MAX_NESTING} levels deep`);
      this.depths.push(type.name === '' ? this.depth : 0);
      r.types.push(type);
    }
  }

  private namedStruct(id: number): Type {
    let type = this.structs.get(id);
    if (type !== undefined) return type;
    const { r } = this;
    const record = this.records[id];
    if (record?.code !== Code.NamedStruct && record?.code !== Code.OpaqueStruct) r.damaged('a type is not defined');
    const spelling = record.name === '' ? `${this.unnamedCount++}` : spell(r.checkName(record.name));
    type = namedStructType(r.options.typeNames?.get(spelling) ?? spelling);
    if (r.module.types.has(type.name)) r.damaged('two types have one name');
    r.module.types.set(type.name, type);
    this.structs.set(id, type);
    return type;
  }

  private part(id: number): Type {
    const type = this.r.types[id] ?? this.namedStruct(id);
    if (this.depths[id] >= this.depth) this.depth = this.depths[id] + 1;
    this.spellingLength += type.text.length;
    if (this.spellingLength > LONGEST_SPELLING) this.r.damaged('a type is too large to write out');
    return type;
  }

  private member(id: number): Type {
    const type = this.part(id);
    return type === VOID || type.kind === 'function' ? this.r.damaged(`a type holds '${type.kind}'`) : type;
  }

  private members(fields: readonly number[], start: number): Type[] {
    const members: Type[] = [];
    for (let i = start; i < fields.length; i++) members.push(this.member(fields[i]));
    return members;
  }

  private build(id: number, { code, fields, name, longLength }: TypeRecord): Type {
    const { r } = this;
    r.length = fields.length;
    switch (code) {
      case Code.TypedPointer:
        r.checkLength(1, 2, 'a pointer type');
        r.pointees.set(id, fields[0]);
        if (this.part(fields[0]) === VOID) r.damaged("a pointer points to 'void'");
        return r.module.pointerTo(
          r.types[fields[0]] ?? this.namedStruct(fields[0]),
          checkAddressSpace(r, fields[1] ?? 0),
        );
      case Code.Function:
        r.checkLength(2, Infinity, 'a function type');
        r.parameterTypes.set(id, fields.slice(2));
        return functionType(this.part(fields[1]), this.members(fields, 2), fields[0] !== 0);
      case Code.OpaquePointer:
        r.checkLength(1, 1, 'a pointer type');
        return pointerType(undefined, checkAddressSpace(r, fields[0]));
      case Code.Integer:
        r.checkLength(1, 1, 'an integer type');
        if (fields[0] === 0 || fields[0] > WIDEST_INTEGER) r.damaged('an integer type has an impossible width');
        return integerType(fields[0]);
      case Code.Array:
        r.checkLength(2, 2, 'an array type');
        return arrayType(this.member(fields[1]), longLength ?? fields[0]);
      case Code.Vector: {
        r.checkLength(2, 3, 'a vector type');
        const lane = this.member(fields[1]);
        if (fields[0] === 0 || !['integer', 'float', 'pointer', 'target'].includes(lane.kind)) {
          r.damaged('a vector type is malformed');
        }
        return vectorType(lane, fields[0], fields[2] > 0);
      }
      case Code.LiteralStruct:
      case Code.NamedStruct: {
        r.checkLength(1, Infinity, 'a struct type');
        const members = this.members(fields, 1);
        // Every cycle passes through a struct that was used before its record.
        const isLiteral = code === Code.LiteralStruct || (r.options.literalStructs === true && !this.structs.has(id));
        if (isLiteral) return structType(members, fields[0] !== 0);
        const type = this.namedStruct(id);
        setStructBody(type, members, fields[0] !== 0);
        return type;
      }
      case Code.OpaqueStruct:
        return this.namedStruct(id);
      case Code.Target: {
        const end = 1 + (fields[0] ?? 0);
        r.checkLength(end, Infinity, 'a target type');
        const types = fields.slice(1, end).map((part) => this.part(part).text);
        return new Type('target', `target(${[quote(name), ...types, ...fields.slice(end)].join(', ')})`);
      }
      default:
        return KEYWORD_TYPES.find((type) => type.text === KEYWORDS[code]) ?? r.unsupported(`type record ${code}`);
    }
  }
}
