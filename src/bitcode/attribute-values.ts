/** The text of attributes whose argument is packed into one number. */
import type { Reader } from './state.ts';
import { bitWords } from './words.ts';

const FLOAT_CLASSES = 'snan qnan ninf nnorm nsub nzero pzero psub pnorm pinf'.split(' ');
const ALLOCATION_KINDS = 'alloc realloc free uninitialized zeroed aligned'.split(' ');
const NO_ELEMENT_COUNT = 0xffffffff;

/** For the attribute whose number is in field `index`. */
export function integerAttributeText(r: Reader, name: string, index: number, isInGroup: boolean): string {
  const low = r.fields[index];
  const high = r.highFields[index];
  switch (name) {
    case 'align':
      return `align${isInGroup ? '=' : ' '}${r.unsignedText(index)}`;
    case 'alignstack':
      return isInGroup ? `alignstack=${low}` : `alignstack(${low})`;
    case 'dereferenceable':
    case 'dereferenceable_or_null':
      return `${name}(${r.unsignedText(index)})`;
    case 'allocsize':
      return low === NO_ELEMENT_COUNT ? `allocsize(${high})` : `allocsize(${high}, ${low})`;
    case 'vscale_range':
      return `vscale_range(${high}, ${low})`;
    case 'memory':
      return `memory(${memoryEffects(r, low, high)})`;
  }
  if (high === 0) {
    if (name === 'uwtable') return r.choose([undefined, 'uwtable(sync)', 'uwtable'], low, 'unwind table kind');
    if (name === 'nofpclass') return `nofpclass(${bitWords(r, low, FLOAT_CLASSES, 'float classes').join(' ')})`;
    if (name === 'allockind') return `allockind("${bitWords(r, low, ALLOCATION_KINDS, 'allocation kind').join(',')}")`;
    if (name === 'captures') return `captures(${captures(r, low)})`;
  }
  return r.unsupported(`the attribute '${name}' with the number ${r.unsignedText(index)}`);
}

const ACCESSES = ['none', 'read', 'write', 'readwrite'];
/** Two bits for each kind of memory. The one without a name is all other memory. */
const MEMORY_OF_LLVM_16 = ['argmem', 'inaccessiblemem', ''];
const MEMORY_OF_LLVM_21 = ['argmem', 'inaccessiblemem', 'errnomem', ''];
const MEMORY_OF_LLVM_22 = [...MEMORY_OF_LLVM_21, 'target_mem0', 'target_mem1'];

function memoryKinds(r: Reader, high: number): readonly string[] {
  // The top byte is a version, which LLVM 22 left alone when it added kinds.
  if (high === 0) return MEMORY_OF_LLVM_16;
  if (high !== 1 << 24 || r.major === 0) r.unsupported("this version of the attribute 'memory'");
  return r.major < 22 ? MEMORY_OF_LLVM_21 : MEMORY_OF_LLVM_22;
}

function memoryEffects(r: Reader, bits: number, high: number): string {
  const kinds = memoryKinds(r, high);
  if (bits >= 4 ** kinds.length) r.unsupported(`memory effects ${bits}`);
  const accessOf = (kind: string): string => ACCESSES[(bits >>> (2 * kinds.indexOf(kind))) & 3];
  const usual = accessOf('');
  const exceptions = kinds.filter((kind) => accessOf(kind) !== usual).map((kind) => `${kind}: ${accessOf(kind)}`);
  return (usual === 'none' && exceptions.length > 0 ? exceptions : [usual, ...exceptions]).join(', ');
}

const ADDRESS_CAPTURES = ['', 'address_is_null', undefined, 'address'];
const PROVENANCE_CAPTURES = ['', 'read_provenance', undefined, 'provenance'];

function capturedParts(r: Reader, bits: number): string {
  const parts = [r.choose(ADDRESS_CAPTURES, bits & 3, 'capture'), r.choose(PROVENANCE_CAPTURES, bits >>> 2, 'capture')];
  return parts.filter((part) => part !== '').join(', ') || 'none';
}

/** The low four bits are for the result, the next four for all else. */
function captures(r: Reader, bits: number): string {
  const byResult = capturedParts(r, bits & 15);
  const otherwise = capturedParts(r, bits >>> 4);
  if (byResult === otherwise) return otherwise;
  return otherwise === 'none' ? `ret: ${byResult}` : `${otherwise}, ret: ${byResult}`;
}
