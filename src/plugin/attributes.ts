import {
  type Attributes,
  attribute,
  attributeValue,
  stringAttribute,
  withAttribute,
  withoutAttributes,
} from '../ir/attributes.ts';
import { readable, toByteString } from '../ir/names.ts';
import { checkChoice, checkText, newName } from './misuse.ts';

/** The keywords that every LLVM takes on a function, each with those that LLVM refuses beside it. */
const KEYWORDS: Readonly<Record<string, readonly string[]>> = {
  alwaysinline: ['noinline', 'optnone'],
  cold: ['hot'],
  convergent: [],
  inlinehint: [],
  minsize: ['optnone', 'optdebug'],
  noduplicate: [],
  noinline: ['alwaysinline'],
  norecurse: [],
  noreturn: [],
  nounwind: [],
  optnone: ['alwaysinline', 'minsize', 'optsize', 'optdebug'],
  optsize: ['optnone', 'optdebug'],
};

export function attributeRecord(list: Attributes): Readonly<Record<string, string>> {
  const record: Record<string, string> = Object.create(null);
  for (const entry of list.flatMap((outer) => outer.group?.attributes ?? outer)) {
    const { name, text } = entry;
    const value = text.startsWith('"')
      ? attributeValue([entry], name)
      : text.slice(name.length).replace(/^[ =]|^\((.*)\)$/s, '$1');
    record[readable(name)] = readable(value ?? '');
  }
  return Object.freeze(record);
}

export function withFunctionAttribute(list: Attributes, name: string, value: string | undefined): Attributes {
  if (value !== undefined) {
    return withAttribute(list, stringAttribute(newName(name), toByteString(checkText(value, "an attribute's value"))));
  }
  checkChoice(name, Object.keys(KEYWORDS), 'setAttribute without a value');
  const base = name === 'optnone' ? withAttribute(list, attribute('noinline')) : list;
  return withAttribute(withoutAttributes(base, KEYWORDS[name]), attribute(name));
}

export function withoutFunctionAttribute(list: Attributes, name: string): Attributes {
  // LLVM refuses `optnone` without `noinline`.
  return withoutAttributes(list, name === 'noinline' ? [name, 'optnone'] : [newName(name)]);
}
