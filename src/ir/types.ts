export type TypeKind =
  | 'void'
  | 'label'
  | 'metadata'
  | 'token'
  | 'integer'
  | 'float'
  | 'pointer'
  | 'array'
  | 'vector'
  | 'struct'
  | 'function'
  | 'target';

const NO_TYPES: readonly Type[] = [];

/**
 * One class serves every kind, so that the hot paths see a single object shape. Types belong to no module: two are
 * the same when they print the same, which lets a cached library's instructions be copied without mapping types.
 */
export class Type {
  readonly kind: TypeKind;
  /** The canonical spelling. */
  readonly text: string;
  /** Of an integer or float. */
  bits = 0;
  /** A small number for each integer and float type, which vectors of it share; 0 for other types. */
  scalarId = 0;
  /** Of a pointer. */
  addressSpace = 0;
  /** Of an array or vector. */
  length = 0;
  /** What a typed pointer points to, an array or vector holds, or a function returns. */
  element: Type | undefined = undefined;
  /** A struct's members or a function's parameters. */
  members: readonly Type[] = NO_TYPES;
  /** A named struct's name, as spelled after `%`. */
  name = '';
  isPacked = false;
  isVariadic = false;
  isScalable = false;
  /** A named struct without a body. */
  isOpaque = false;
  typedPointers: Map<number, Type> | undefined = undefined;

  constructor(kind: TypeKind, text: string) {
    this.kind = kind;
    this.text = text;
  }
}

let scalarCount = 0;

// Each `| 0` below keeps a field an integer for V8; one float would change the shape of every type.
function scalar(kind: TypeKind, text: string, bits: number): Type {
  const type = new Type(kind, text);
  type.bits = bits | 0;
  type.scalarId = ++scalarCount;
  return type;
}

const integerTypes = new Map<number, Type>();

export function integerType(bits: number): Type {
  let type = integerTypes.get(bits);
  if (type === undefined) {
    type = scalar('integer', `i${bits}`, bits);
    integerTypes.set(bits, type);
  }
  return type;
}

export const VOID: Type = new Type('void', 'void');
export const LABEL: Type = new Type('label', 'label');
export const METADATA: Type = new Type('metadata', 'metadata');
export const TOKEN: Type = new Type('token', 'token');
export const I1: Type = integerType(1);
export const I8: Type = integerType(8);
export const I16: Type = integerType(16);
export const I32: Type = integerType(32);
export const I64: Type = integerType(64);
export const HALF: Type = scalar('float', 'half', 16);
export const BFLOAT: Type = scalar('float', 'bfloat', 16);
export const FLOAT: Type = scalar('float', 'float', 32);
export const DOUBLE: Type = scalar('float', 'double', 64);

/** The types that are one word, other than `iN` and `ptr`. */
export const KEYWORD_TYPES: readonly Type[] = [
  VOID,
  LABEL,
  METADATA,
  TOKEN,
  HALF,
  BFLOAT,
  FLOAT,
  DOUBLE,
  scalar('float', 'x86_fp80', 80),
  scalar('float', 'fp128', 128),
  scalar('float', 'ppc_fp128', 128),
  scalar('target', 'x86_mmx', 64),
  scalar('target', 'x86_amx', 8192),
];

const opaquePointers = new Map<number, Type>();

/** A typed pointer to `pointee`, or `ptr` if there is none. */
export function pointerType(pointee: Type | undefined, addressSpace: number): Type {
  if (pointee !== undefined) pointee.typedPointers ??= new Map();
  const known = pointee?.typedPointers ?? opaquePointers;
  let type = known.get(addressSpace);
  if (type === undefined) {
    const space = addressSpace === 0 ? '' : ` addrspace(${addressSpace})`;
    type = new Type('pointer', pointee === undefined ? `ptr${space}` : `${pointee.text}${space}*`);
    type.element = pointee;
    type.addressSpace = addressSpace | 0;
    known.set(addressSpace, type);
  }
  return type;
}

export const PTR: Type = pointerType(undefined, 0);

export function arrayType(element: Type, length: number | bigint): Type {
  const type = new Type('array', `[${length} x ${element.text}]`);
  type.element = element;
  type.length = length < 2 ** 30 ? Number(length) | 0 : Number(length);
  return type;
}

export function vectorType(element: Type, length: number, isScalable = false): Type {
  const type = new Type('vector', `<${isScalable ? 'vscale x ' : ''}${length} x ${element.text}>`);
  type.element = element;
  type.length = length < 2 ** 30 ? length | 0 : length;
  type.isScalable = isScalable;
  type.scalarId = element.scalarId;
  return type;
}

function listText(types: readonly Type[]): string {
  let text = '';
  for (let i = 0; i < types.length; i++) text += i === 0 ? types[i].text : `, ${types[i].text}`;
  return text;
}

export function structBodyText(members: readonly Type[], isPacked: boolean): string {
  const body = members.length === 0 ? '{}' : `{ ${listText(members)} }`;
  return isPacked ? `<${body}>` : body;
}

export function structType(members: readonly Type[], isPacked = false): Type {
  const type = new Type('struct', structBodyText(members, isPacked));
  setStructBody(type, members, isPacked);
  return type;
}

/** Opaque until `setStructBody`, because a struct may be used before it is defined. */
export function namedStructType(name: string): Type {
  const type = new Type('struct', `%${name}`);
  type.name = name;
  type.isOpaque = true;
  return type;
}

export function setStructBody(type: Type, members: readonly Type[], isPacked: boolean): void {
  type.members = members;
  type.isPacked = isPacked;
  type.isOpaque = false;
}

export function functionType(result: Type, parameters: readonly Type[], isVariadic = false): Type {
  const rest = isVariadic ? (parameters.length === 0 ? '...' : ', ...') : '';
  const type = new Type('function', `${result.text} (${listText(parameters)}${rest})`);
  type.element = result;
  type.members = parameters;
  type.isVariadic = isVariadic;
  return type;
}

export function sameType(a: Type, b: Type): boolean {
  return a === b || (a.kind === b.kind && a.text === b.text);
}

/** The element of an array, vector or typed pointer, or a function's result. */
export function elementOf(type: Type): Type {
  if (type.element === undefined) throw new Error(`${type.text} has no element type`);
  return type.element;
}

/** A vector's lane type; any other type itself. */
export function scalarOf(type: Type): Type {
  return type.kind === 'vector' ? elementOf(type) : type;
}

/** `lane`, as a vector of the same length if `shape` is one. */
export function shapedLike(shape: Type, lane: Type): Type {
  return shape.kind === 'vector' ? vectorType(lane, shape.length, shape.isScalable) : lane;
}

/** The type at a constant index of a struct or array. */
export function memberOf(aggregate: Type, index: number): Type | undefined {
  if (aggregate.kind === 'struct') return aggregate.members[index];
  return aggregate.kind === 'array' && index < aggregate.length ? aggregate.element : undefined;
}
