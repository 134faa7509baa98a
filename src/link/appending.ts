/** Joins the arrays that have `appending` linkage, such as `llvm.used` and `llvm.global_ctors`. */
import {
  aggregateConstant,
  castPointerConstant,
  integerConstant,
  literal,
  stringValue,
  stripConstantCasts,
} from '../ir/constants.ts';
import { fail, showName } from '../ir/diagnostics.ts';
import { Global, Variable } from '../ir/globals.ts';
import { NO_ATTACHMENTS } from '../ir/metadata.ts';
import { arrayType, elementOf, sameType, type Type } from '../ir/types.ts';
import type { Value } from '../ir/values.ts';
import { failWithBoth, type SymbolTable, variableOf } from './definitions.ts';

/** Constructors and destructors, whose entries are `{ priority, function, key }`. */
export const STRUCTOR_LISTS: readonly string[] = ['llvm.global_ctors', 'llvm.global_dtors'];

/** The elements of `list`, less the constructors and destructors of a key whose definition is not linked. */
export function linkedElements(list: Global, isLinked: (key: Global) => boolean): readonly Value[] {
  if (!STRUCTOR_LISTS.includes(list.name)) return elementsOf(list);
  return elementsOf(list).filter((entry) => {
    const key = entry.kind === 'constant' && entry.operands.length > 2 ? stripConstantCasts(entry.operands[2]) : entry;
    return key.kind !== 'global' || (!key.isDeclaration && isLinked(key));
  });
}

/** Two inputs' definitions of one array must differ in nothing but their elements. */
export function checkAppendable(source: Global, existing: Global): void {
  const qualifiersOf = (global: Global): Record<string, unknown> => ({
    linkage: global.linkage,
    constness: variableOf(global)?.isConstant,
    visibility: global.visibility,
    unnamed_addr: global.unnamedAddress,
    'address space': global.type.addressSpace,
    alignment: global.properties.find((property) => property.startsWith('align ')),
    section: global.properties.find((property) => property.startsWith('section ')),
  });
  const [ours, theirs] = [qualifiersOf(existing), qualifiersOf(source)];
  const difference = Object.keys(ours).find((key) => ours[key] !== theirs[key]);
  if (difference !== undefined) refuse(source, existing, difference);
}

/** Adds `elements`, already mapped to the destination, to its array of `source`'s name, which is made if need be. */
export function append(symbols: SymbolTable, source: Global, elements: readonly Value[]): void {
  const existing = symbols.module.global(source.name);
  const first = existing?.isDeclaration === false ? existing : undefined;
  const model = first ?? source;
  const [element, added] = [elementTypeOf(model), elementTypeOf(source)];
  if (!sameType(element, added) && (element.kind !== 'pointer' || added.kind !== 'pointer')) {
    refuse(source, model, 'element type');
  }
  const all = [...(first ? elementsOf(first) : []), ...elements.map((item) => castPointerConstant(item, element))];
  const type = arrayType(element, all.length);
  const variable = new Variable(type, all.length > 0 ? aggregateConstant(type, all) : literal(type, 'zeroinitializer'));
  variable.isConstant = variableOf(model)?.isConstant === true;
  const joined = Object.assign(new Global('', model.type), model, {
    type: symbols.module.pointerTo(type, model.type.addressSpace),
    entity: variable,
    attachments: first?.attachments ?? NO_ATTACHMENTS,
    comdat: first?.comdat,
  });
  Object.assign(existing ? symbols.replace(existing, joined) : symbols.add(joined), joined);
}

function refuse(source: Global, existing: Global, difference: string): never {
  failWithBoth(`${showName(source.name)} cannot be appended`, source, `to this, whose ${difference} differs`, existing);
}

function elementTypeOf(list: Global): Type {
  const type = variableOf(list)?.valueType;
  return type?.kind === 'array' ? elementOf(type) : fail(`${showName(list.name)} must be an array`, list);
}

function elementsOf(list: Global): readonly Value[] {
  const element = elementTypeOf(list);
  const array = variableOf(list)?.operand;
  if (array?.kind !== 'constant') return [];
  if (array.form === 'aggregate') return array.operands;
  const bytes = stringValue(array);
  // Any other array is one word for all its elements: `zeroinitializer`, `undef` or `poison`.
  return Array.from({ length: array.type.length }, (_, i) =>
    bytes === undefined ? literal(element, array.text) : integerConstant(element, bytes.charCodeAt(i)),
  );
}
