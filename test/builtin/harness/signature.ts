import { type BuiltinInfo, listBuiltins } from '../../../src/builtin/index.ts';
import { DOUBLE, FLOAT, integerType, type Type } from '../../../src/ir/types.ts';

export interface Parameter {
  /** For a pointer, what it points to. */
  readonly type: Type;
  /** A `vector` follows its length; a `string` is not read. */
  readonly role: 'value' | 'result' | 'vector' | 'string';
  readonly text: string;
}

export interface Signature {
  /** Without `__nv_`. */
  readonly name: string;
  readonly info: BuiltinInfo;
  readonly result: Type | undefined;
  readonly parameters: readonly Parameter[];
}

function typeNamed(text: string): Type {
  return text.startsWith('i')
    ? integerType(Number.parseInt(text.slice(1), 10))
    : text.startsWith('float')
      ? FLOAT
      : DOUBLE;
}

function parse(info: BuiltinInfo): Signature {
  const [result, ...texts] = info.signature.match(/[\w*]+/g) ?? ['void'];
  const pointerRole = texts[0] === 'i32' ? 'vector' : texts[0] === 'i8*' ? 'string' : 'result';
  const parameter = (text: string): Parameter => ({
    type: typeNamed(text),
    role: text.endsWith('*') ? pointerRole : 'value',
    text,
  });
  return {
    name: info.name.slice('__nv_'.length),
    info,
    result: result === 'void' ? undefined : typeNamed(result),
    parameters: texts.map(parameter),
  };
}

/** Of every function of the built-in library, by its name without `__nv_`. */
export const SIGNATURES: ReadonlyMap<string, Signature> = new Map(
  listBuiltins()
    .map(parse)
    .map((signature: Signature): [string, Signature] => [signature.name, signature]),
);

export const VECTOR_LENGTH = 6;

/** The type of each element of `Arguments`. */
export function argumentTypes({ parameters }: Signature): Type[] {
  return parameters.flatMap(({ type, role }: Parameter): Type[] =>
    Array<Type>(role === 'vector' ? VECTOR_LENGTH : Number(role === 'value')).fill(type),
  );
}

/** The return type, then what is stored through each pointer. */
export function resultTypes({ result, parameters }: Signature): Type[] {
  const stored = parameters.flatMap(({ type, role }: Parameter): Type[] => (role === 'result' ? [type] : []));
  return result ? [result, ...stored] : stored;
}
