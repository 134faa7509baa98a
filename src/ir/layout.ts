import type { IrFunction } from './globals.ts';
import type { Module } from './module.ts';
import { elementOf, type Type } from './types.ts';
import type { Instruction } from './values.ts';

export interface Extent {
  /** In bytes, with the padding that an array of them would have. */
  readonly size: number;
  readonly alignment: number;
}

/** What llc uses, whatever the module says: up to LLVM 19, and in 22. */
const LLC_LAYOUTS = ['i64:64-i128:128-v16:16-v32:32', 'p6:32:32-i64:64-i128:128-i256:256-v16:16-v32:32'];
/** LLVM's defaults that differ from a type's size. */
const DEFAULT_LAYOUT = 'i1:8-i64:32-p:64:64';

function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** The layouts that the module will be compiled with, by an old llc and by a new one. */
export function compiledLayoutsOf({ triple }: Module): DataLayout[] {
  return LLC_LAYOUTS.map((text) => new DataLayout(triple?.startsWith('nvptx-') ? `p:32:32-${text}` : text));
}

/** The layout that the module says it has, which `opt` and libnvvm follow. */
export function statedLayoutOf(module: Module): DataLayout {
  return module.dataLayout ? new DataLayout(module.dataLayout) : compiledLayoutsOf(module)[0];
}

const layoutsByModule = new WeakMap<Module, DataLayout[]>();

/** A size that may be written into the IR, because every tool agrees on it, and an alignment that suits them all. */
export function certainExtentOf(type: Type, module: Module): Extent | undefined {
  const layouts = layoutsByModule.get(module) ?? [statedLayoutOf(module), ...compiledLayoutsOf(module)];
  layoutsByModule.set(module, layouts);
  const extents = layouts.map((layout) => layout.extentOf(type));
  const size = extents[0]?.size;
  if (size === undefined || !Number.isSafeInteger(size) || extents.some((extent) => extent?.size !== size))
    return undefined;
  return { size, alignment: Math.max(...extents.map((extent) => extent?.alignment ?? 1)) };
}

/**
 * Equal for the stack slots of inlined calls that can be one slot. Those of one function can; so can libdevice's scratch
 * arrays. Others stay apart, since one that must be in memory would keep the rest out of registers.
 */
export function stackSlotKey({ type, elementType, operands, suffix }: Instruction, owner: IrFunction): string {
  const isScratch = owner.symbol.origin === 'libdevice' && elementType?.kind === 'array';
  const count = operands[0]?.kind === 'constant' ? operands[0].text : '';
  return `${elementType?.text} ${type.addressSpace} ${count} ${suffix} ${isScratch ? '' : `@${owner.name}`}`;
}

/** Sizes and ABI alignments under one data layout. */
export class DataLayout {
  /** By `i32`, `v64` or `p1`: the numbers after it, in bits. */
  private readonly entries = new Map<string, number[]>();
  private readonly structs = new Map<Type, Extent | undefined>();

  constructor(text: string) {
    for (const entry of `${DEFAULT_LAYOUT}-${text}`.split('-')) {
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
