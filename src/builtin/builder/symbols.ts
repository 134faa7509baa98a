/** Everything that the library defines: public functions, and the helpers and tables that they share. */

import { type Outcome, scope, valuesOf } from './control.ts';
import {
  callText,
  Emitter,
  instruction,
  type Requirements,
  statement,
  typed,
  typeOf,
  untypedInstruction,
  withEmitter,
} from './emitter.ts';
import { asValue, type Kind, type Operand, type Operands, typeName, type Value, type Values } from './value.ts';

export interface EmitOptions {
  readonly opaquePointers: boolean;
  readonly linkage: '' | 'internal ';
}

export interface Emitted {
  readonly definition: string;
  readonly requirements: Requirements;
}

export interface LibrarySymbol {
  readonly name: string;
  emit(options: EmitOptions): Emitted;
}

/** A public function. */
export interface Builtin extends LibrarySymbol {
  readonly params: readonly Kind[];
  readonly result: Kind | 'void';
  readonly meaning: string;
  /** In ulps from the correctly rounded result, or in words where no one figure holds. */
  readonly bound: number | string;
  /** Writes its body into the function being built. A call could reach the user's own definition of the name. */
  expand(...args: readonly Value[]): Outcome;
}

type Result<R extends Kind | 'void'> = R extends Kind ? Value<R> : Outcome;

export interface Definition<P extends readonly Kind[], R extends Kind | 'void'> {
  /** Without the prefix. */
  readonly name: string;
  /** `__nv_` unless given. */
  readonly prefix?: `__nvl_${string}`;
  readonly params: P;
  readonly result: R;
  readonly meaning: string;
  readonly bound: number | string;
  readonly body: (...args: Values<P>) => Result<R> | Value<Exclude<R, 'void'>>;
}

const shared = new Map<string, LibrarySymbol>();

/** Makes a helper or a table known by its name. */
export function share(symbol: LibrarySymbol): void {
  if (shared.has(symbol.name)) throw new Error(`${symbol.name} is defined twice`);
  shared.set(symbol.name, symbol);
}

export const findShared = (name: string): LibrarySymbol | undefined => shared.get(name);

function resultType(kinds: readonly Kind[]): string {
  if (kinds.length === 0) return 'void';
  return kinds.length === 1 ? typeOf(kinds[0]) : `{ ${kinds.map(typeOf).join(', ')} }`;
}

function emitReturn(kinds: readonly Kind[], values: readonly Value[]): void {
  if (values.length !== kinds.length) throw new Error(`expected ${kinds.length} results, found ${values.length}`);
  const type = resultType(kinds);
  const results = kinds.map((kind: Kind, index: number): Value => asValue(kind, values[index]));
  const insert = (aggregate: string, value: Value, index: number): string =>
    untypedInstruction(`insertvalue ${type} ${aggregate}, ${typed(value)}, ${index}`);
  if (results.length > 1) statement(`ret ${type} ${results.reduce(insert, 'undef')}`);
  else statement(results.length === 1 ? `ret ${typed(results[0])}` : 'ret void');
}

interface FunctionShape<P extends readonly Kind[]> {
  readonly name: string;
  readonly params: P;
  readonly results: readonly Kind[];
  readonly attributes: string;
  readonly body: (...args: Values<P>) => Outcome;
}

function emitFunction<P extends readonly Kind[]>(shape: FunctionShape<P>, options: EmitOptions): Emitted {
  const target = new Emitter(options.opaquePointers);
  let header = '';
  withEmitter(target, (): void => {
    const args = shape.params.map((kind: Kind, index: number): Value => ({ kind, text: `%a${index}` }));
    header = `${resultType(shape.results)} @${shape.name}(${args.map(typed).join(', ')})`;
    emitReturn(shape.results, valuesOf(scope((): Outcome => shape.body(...(args as Values<P>)))));
  });
  const definition = `define ${options.linkage}${header} ${shape.attributes} {\n${target.text()}}`;
  return { definition, requirements: target.requirements };
}

export function define<const P extends readonly Kind[], R extends Kind | 'void'>(
  definition: Definition<P, R>,
): Builtin {
  const { params, meaning, bound, body } = definition;
  const name = `${definition.prefix ?? '__nv_'}${definition.name}`;
  const result: Kind | 'void' = definition.result;
  const emit = (options: EmitOptions): Emitted => {
    const results = result === 'void' ? [] : [result];
    return emitFunction<P>({ name, params, results, attributes: 'alwaysinline nounwind', body }, options);
  };
  const expand = (...args: readonly Value[]): Outcome => scope((): Outcome => body(...(args as Values<P>)));
  return { name, params, result, meaning, bound, emit, expand };
}

export function signatureOf({ params, result }: Builtin): string {
  const types = params.map((kind: Kind): string => typeName(kind));
  return `${result === 'void' ? result : typeName(result)} (${types.join(', ')})`;
}

export interface HelperDefinition<P extends readonly Kind[], R extends readonly Kind[]> {
  /** Without `__nvl_`. */
  readonly name: string;
  readonly params: P;
  readonly results: R;
  readonly body: (...args: Values<P>) => Readonly<Values<R>>;
}

/** A function that the library itself does not call, and that may have several results. It is always inlined. */
export function routine<const P extends readonly Kind[], const R extends readonly Kind[]>(
  definition: HelperDefinition<P, R>,
): LibrarySymbol {
  const name = `__nvl_${definition.name}`;
  const shape = { ...definition, name, attributes: 'alwaysinline nounwind' };
  return { name, emit: (options: EmitOptions): Emitted => emitFunction<P>(shape, options) };
}

/** A function that is never inlined, so that all its callers share one copy. Returns the way to call it. */
export function helper<const P extends readonly Kind[], const R extends readonly Kind[]>(
  definition: HelperDefinition<P, R>,
): (...args: Operands<P>) => Values<R> {
  const { params, results, body } = definition;
  const name = `__nvl_${definition.name}`;
  const emit = (options: EmitOptions): Emitted =>
    emitFunction<P>({ name, params, results, attributes: 'noinline nounwind', body }, options);
  share({ name, emit });
  return (...operands: Operands<P>): Values<R> => {
    const args = params.map((kind: Kind, index: number): Value => asValue(kind, operands[index] as Operand<Kind>));
    const type = resultType(results);
    const call = untypedInstruction(callText(name, type, args));
    const extract = (kind: Kind, index: number): Value =>
      results.length === 1 ? { kind, text: call } : instruction(kind, `extractvalue ${type} ${call}, ${index}`);
    return results.map(extract) as Values<R>;
  };
}
