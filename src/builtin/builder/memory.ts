/** Pointer arguments, and constant tables in global memory. */

import { resizeSigned, resizeUnsigned } from './bits.ts';
import {
  emitter,
  instruction,
  pointerTo,
  requireLine,
  statement,
  typed,
  typeOf,
  untypedInstruction,
} from './emitter.ts';
import { type EmitOptions, type Emitted, share } from './symbols.ts';
import {
  asValue,
  constant,
  type I32,
  type I64,
  type Literal,
  type Numeric,
  type Operand,
  type Pointer,
  typeName,
  type Value,
  WIDTH,
} from './value.ts';

const pointee = <K extends Numeric>(pointer: Pointer<K>): K => pointer.kind.slice(0, -1) as K;

/** The address `count` elements on. */
export function advance<K extends Numeric>(pointer: Pointer<K>, count: Operand<'i32' | 'i64'>): Pointer<K> {
  const offset = typeof count === 'object' ? resizeSigned(count, 'i64') : constant('i64', count);
  return instruction(
    pointer.kind,
    `getelementptr inbounds ${typeOf(pointee(pointer))}, ${typed(pointer)}, ${typed(offset)}`,
  );
}

export const addressOf = (pointer: Pointer<Numeric>): I64 => instruction('i64', `ptrtoint ${typed(pointer)} to i64`);

/** The same address, as that of another kind of element. */
export function viewAs<K extends Numeric>(pointer: Pointer<Numeric>, element: K): Pointer<K> {
  const kind = `${element}*` as const;
  if (emitter().opaquePointers || pointer.kind === kind) return { kind, text: pointer.text };
  return instruction(kind, `bitcast ${typed(pointer)} to ${typeOf(kind)}`);
}

export function load<K extends Numeric>(pointer: Pointer<K>): Value<K> {
  const kind = pointee(pointer);
  return instruction(kind, `load ${typeOf(kind)}, ${typed(pointer)}, align ${WIDTH[kind] / 8}`);
}

export function store<K extends Numeric>(pointer: Pointer<K>, value: Operand<NoInfer<K>>): void {
  const kind = pointee(pointer);
  statement(`store ${typed(asValue(kind, value))}, ${typed(pointer)}, align ${WIDTH[kind] / 8}`);
}

const GLOBAL = ' addrspace(1)';
const WIDEST_LOAD = 16;

/** Indexes are unsigned and are not checked. */
export interface Table<K extends Numeric> {
  at(index: I32): Value<K>;
  /** `count` neighbours from `index` on, one load each. */
  slice(index: I32, count: number): Value<K>[];
  /** Row `index` of rows of `length` elements. Rows of a multiple of 16 bytes are read 16 bytes at a time. */
  row(index: I32, length: number): Value<K>[];
}

function castGlobal(address: string, from: string, to: string): string {
  if (emitter().opaquePointers || from === to) return address;
  return untypedInstruction(`bitcast ${pointerTo(from, GLOBAL)} ${address} to ${pointerTo(to, GLOBAL)}`);
}

function offsetGlobal(address: string, type: string, index: string): string {
  return untypedInstruction(`getelementptr inbounds ${type}, ${pointerTo(type, GLOBAL)} ${address}, i64 ${index}`);
}

/** Reads `count` elements from `address`, which points to groups of `lanes`. */
function readGroups<K extends Numeric>(kind: K, address: string, lanes: number, count: number): Value<K>[] {
  const group = groupType(kind, lanes);
  const values: Value<K>[] = [];
  for (let index = 0; index * lanes < count; index++) {
    const place = `${pointerTo(group, GLOBAL)} ${index === 0 ? address : offsetGlobal(address, group, `${index}`)}`;
    const loaded = untypedInstruction(`load ${group}, ${place}, align ${(lanes * WIDTH[kind]) / 8}`);
    for (let lane = 0; lane < lanes; lane++) {
      const extraction = `extractelement ${group} ${loaded}, i32 ${lane}`;
      values.push(lanes === 1 ? { kind, text: loaded } : instruction(kind, extraction));
    }
  }
  return values;
}

function groupType(kind: Numeric, lanes: number): string {
  return lanes === 1 ? typeName(kind) : `<${lanes} x ${typeName(kind)}>`;
}

/** `name` is without `__nvl_`. */
export function table<K extends Numeric>(name: string, kind: K, elements: readonly Literal[]): Table<K> {
  const symbol = `__nvl_${name}`;
  const element = typeName(kind);
  const array = `[${elements.length} x ${element}]`;
  const emit = ({ linkage }: EmitOptions): Emitted => {
    const items = elements.map((literal: Literal): string => `${element} ${constant(kind, literal).text}`).join(', ');
    const definition = `@${symbol} = ${linkage}addrspace(1) constant ${array} [${items}], align ${WIDEST_LOAD}`;
    return { definition, requirements: new Map() };
  };
  share({ name: symbol, emit });

  const read = (index: I32, stride: number, count: number): Value<K>[] => {
    requireLine(symbol, `@${symbol} = external addrspace(1) constant ${array}, align ${WIDEST_LOAD}`);
    const fits = (lanes: number): boolean => stride % lanes === 0 && lanes * WIDTH[kind] <= WIDEST_LOAD * 8;
    const lanes = [4, 2].find(fits) ?? 1;
    const rowType = `[${stride} x ${element}]`;
    const row = offsetGlobal(castGlobal(`@${symbol}`, array, rowType), rowType, resizeUnsigned(index, 'i64').text);
    return readGroups(kind, castGlobal(row, rowType, groupType(kind, lanes)), lanes, count);
  };
  return {
    at: (index: I32): Value<K> => read(index, 1, 1)[0],
    slice: (index: I32, count: number): Value<K>[] => read(index, 1, count),
    row: (index: I32, length: number): Value<K>[] => read(index, length, length),
  };
}
