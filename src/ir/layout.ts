import type { Module } from './module.ts';
import { elementOf, type Type } from './types.ts';

export interface Extent {
  /** In bytes, with the padding that an array of them would have. */
  readonly size: number;
  readonly alignment: number;
}

/** What NVPTX uses where a module has no layout of its own. */
const NVPTX_LAYOUT = 'i64:64-i128:128-v16:16-v32:32';
/** LLVM's defaults that differ from a type's size. */
const DEFAULT_LAYOUT = 'i1:8-i64:32-p:64:64';

function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** Sizes and ABI alignments under a module's data layout. */
export class DataLayout {
  /** By `i32`, `v64` or `p1`: the numbers after it, in bits. */
  private readonly entries = new Map<string, number[]>();
  private readonly structs = new Map<Type, Extent | undefined>();

  constructor({ dataLayout, triple }: Module) {
    const own = dataLayout || (triple?.startsWith('nvptx-') ? `${NVPTX_LAYOUT}-p:32:32` : NVPTX_LAYOUT);
    for (const entry of `${DEFAULT_LAYOUT}-${own}`.split('-')) {
      const [key, ...numbers] = entry.split(':');
      this.entries.set(key === 'p' ? 'p0' : key, numbers.map(Number));
    }
  }

  /** Nothing for a type without a fixed size. */
  extentOf(type: Type, depth = 0): Extent | undefined {
    if (type.isOpaque || type.isScalable || depth > 1000) return undefined;
    if (type.kind === 'struct') {
      if (!this.structs.has(type)) {
        this.structs.set(type, undefined);
        this.structs.set(type, this.structExtent(type, depth));
      }
      return this.structs.get(type);
    }
    if (type.kind === 'array') {
      const element = this.extentOf(elementOf(type), depth + 1);
      return element && { size: element.size * type.length, alignment: element.alignment };
    }
    const bits = type.kind === 'vector' ? this.bitsOf(elementOf(type)) * type.length : this.bitsOf(type);
    if (bits === 0) return undefined;
    const alignment = Math.max(1, this.alignmentBits(type, bits) / 8);
    return { size: roundUp(Math.ceil(bits / 8), alignment), alignment };
  }

  private pointer(type: Type): number[] {
    return this.entries.get(`p${type.addressSpace}`) ?? this.entries.get('p0') ?? [];
  }

  private bitsOf(type: Type): number {
    return type.kind === 'pointer' ? this.pointer(type)[0] : type.bits;
  }

  private alignmentBits(type: Type, bits: number): number {
    if (type.kind === 'pointer') return this.pointer(type)[1] ?? bits;
    const natural = 2 ** Math.ceil(Math.log2(bits));
    if (type.kind !== 'integer') return this.entries.get(`${type.kind[0]}${bits}`)?.[0] ?? natural;
    // An integer without an entry is aligned like the next larger that has one, or else the largest.
    let width = natural;
    while (width > 64 && !this.entries.has(`i${width}`)) width /= 2;
    return this.entries.get(`i${width}`)?.[0] ?? width;
  }

  private structExtent(type: Type, depth: number): Extent | undefined {
    let size = 0;
    let alignment = 1;
    for (const member of type.members) {
      const extent = this.extentOf(member, depth + 1);
      if (extent === undefined) return undefined;
      const step = type.isPacked ? 1 : extent.alignment;
      size = roundUp(size, step) + extent.size;
      alignment = Math.max(alignment, step);
    }
    return { size: roundUp(size, alignment), alignment };
  }
}
