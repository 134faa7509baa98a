/** What LLVM modernises when it reads bitcode but not when it reads text, so that our text must already have it. */
import {
  type Attributes,
  attribute,
  attributeValue,
  hasAttribute,
  stringAttribute,
  withAttribute,
  withoutAttributes,
} from '../ir/attributes.ts';
import type { IrFunction } from '../ir/globals.ts';
import type { Instruction } from '../ir/values.ts';

const ALL_FRAMES = 'no-frame-pointer-elim';
const NON_LEAF_FRAMES = 'no-frame-pointer-elim-non-leaf';
const NULL_IS_VALID = 'null-pointer-is-valid';

/** Leaves the releases before the change with string attributes that they ignore, never with unknown words. */
export function upgradeFunctionAttributes(attributes: Attributes, major: number): Attributes {
  const all = attributeValue(attributes, ALL_FRAMES);
  const nonLeaf = attributeValue(attributes, NON_LEAF_FRAMES);
  const nullIsValid = major >= 11 ? attributeValue(attributes, NULL_IS_VALID) : undefined;
  const removed = nullIsValid === undefined ? [] : [NULL_IS_VALID];
  const added = nullIsValid === 'true' ? [attribute('null_pointer_is_valid')] : [];
  if (all !== undefined || nonLeaf !== undefined) {
    removed.push(ALL_FRAMES, NON_LEAF_FRAMES, 'frame-pointer');
    added.push(stringAttribute('frame-pointer', all === 'true' ? 'all' : nonLeaf === undefined ? 'none' : 'non-leaf'));
  }
  if (removed.length === 0) return attributes;
  return [...attributes.filter((entry) => !removed.includes(entry.name)), ...added];
}

/** `strictfp` on a call in a function without it once meant what `nobuiltin` does. */
export function upgradeCall(instruction: Instruction, caller: IrFunction): void {
  const { call, operands } = instruction;
  if (call === undefined || !hasAttribute(call.attributes, 'strictfp') || hasAttribute(caller.attributes, 'strictfp'))
    return;
  if (operands[0].kind === 'global' && operands[0].name.startsWith('llvm.experimental.constrained.')) return;
  const attributes = withAttribute(withoutAttributes(call.attributes, ['strictfp']), attribute('nobuiltin'));
  instruction.call = { ...call, attributes };
}

const X86 = /^(x86_64|amd64|i[3-9]86)/;

/** NVPTX's layout is never changed. Of the other targets' only x86's is, the one that LLVM 10 and 18 extended. */
export function upgradeDataLayout(layout: string, triple: string, major: number): string {
  if (major < 10 || !X86.test(triple)) return layout;
  const withSpaces = layout.replace(/^e-m:[a-z](-p:32:32)?(?=-[if]64:)/, '$&-p270:32:32-p271:32:32-p272:64:64');
  if (major < 18 || layout.includes('-i128:128') || triple.includes('iamcu')) return withSpaces;
  return withSpaces.replace(/^e(-[mpi][^-]*)*(?=(-[^mpi][^-]*)*$)/, '$&-i128:128');
}
