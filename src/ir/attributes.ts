import { quote, unquote } from './names.ts';
import type { Type } from './types.ts';

/** Kept as written, so that attributes of any LLVM release pass through. Lists and groups are never mutated. */
export interface Attribute {
  /** `nounwind`, `align`, or a string attribute's key without quotes. Empty for a group. */
  readonly name: string;
  readonly text: string;
  /** The argument of `byval(T)` and its kin. */
  readonly type: Type | undefined;
  /** Set where this entry is a reference such as `#0`. */
  readonly group: AttributeGroup | undefined;
}

export interface AttributeGroup {
  attributes: Attributes;
}

export type Attributes = readonly Attribute[];

export const NO_ATTRIBUTES: Attributes = [];

export function attribute(name: string, text: string = name): Attribute {
  return { name, text, type: undefined, group: undefined };
}

export function stringAttribute(key: string, value: string): Attribute {
  return attribute(key, value === '' ? quote(key) : `${quote(key)}=${quote(value)}`);
}

export function typeAttribute(name: string, type: Type): Attribute {
  return { name, text: `${name}(${type.text})`, type, group: undefined };
}

export function groupReference(group: AttributeGroup): Attribute {
  return { name: '', text: '', type: undefined, group };
}

export function findAttribute(list: Attributes, name: string): Attribute | undefined {
  for (let i = list.length - 1; i >= 0; i--) {
    const entry = list[i];
    const found = entry.group === undefined ? entry : findAttribute(entry.group.attributes, name);
    if (found?.name === name) return found;
  }
  return undefined;
}

export function hasAttribute(list: Attributes, name: string): boolean {
  return findAttribute(list, name) !== undefined;
}

/** The value of `"key"="value"`. */
export function attributeValue(list: Attributes, key: string): string | undefined {
  const text = findAttribute(list, key)?.text;
  if (text === undefined) return undefined;
  const equals = text.indexOf('"="');
  return equals < 0 ? '' : unquote(text.slice(equals + 2));
}

/** The attributes that `keep` accepts; `list` itself if that is all of them. */
export function filterAttributes(list: Attributes, keep: (attribute: Attribute) => boolean): Attributes {
  const kept: Attribute[] = [];
  for (const entry of list) {
    if (entry.group === undefined) {
      if (keep(entry)) kept.push(entry);
      continue;
    }
    const attributes = filterAttributes(entry.group.attributes, keep);
    if (attributes === entry.group.attributes) kept.push(entry);
    else if (attributes.length > 0) kept.push(groupReference({ attributes }));
  }
  return kept.length === list.length && kept.every((entry, i) => entry === list[i]) ? list : kept;
}

export function withoutAttributes(list: Attributes, names: readonly string[]): Attributes {
  return filterAttributes(list, (entry) => !names.includes(entry.name));
}

/** Sets a function attribute, in the list's group. */
export function withAttribute(list: Attributes, added: Attribute): Attributes {
  if (findAttribute(list, added.name)?.text === added.text) return list;
  const rest = withoutAttributes(list, [added.name]);
  const host = rest.find((entry) => entry.group !== undefined);
  const attributes = [...(host?.group?.attributes ?? NO_ATTRIBUTES), added];
  return [...rest.filter((entry) => entry !== host), groupReference({ attributes })];
}
