import { type Attributes, attribute, hasAttribute, NO_ATTRIBUTES, typeAttribute } from '../ir/attributes.ts';
import { quote } from '../ir/names.ts';
import { Op, type Opcode } from '../ir/opcodes.ts';
import { elementOf, METADATA } from '../ir/types.ts';
import type { Block, Constant, Instruction, OperandBundle, Value } from '../ir/values.ts';
import { indirectArguments } from '../text/parse-calls.ts';
import { attributeList, parameterAttributes, parameterPointee } from './attributes.ts';
import type { Operands } from './operands.ts';
import type { Reader } from './state.ts';
import { conventionWord, flagWords } from './words.ts';

/** The second field of a `call`; the convention lies between the first two of these. */
const enum Marker {
  Tail = 1 << 0,
  MustTail = 1 << 14,
  HasSignature = 1 << 15,
  NoTail = 1 << 16,
  HasFlags = 1 << 17,
  FirstUnknown = 1 << 18,
}

const INVOKE_HAS_SIGNATURE = 1 << 13;
const METADATA_IN_BUNDLE = 0x80000000;
const NO_BUNDLES: readonly OperandBundle[] = [];

export function readCall(o: Operands): Instruction {
  const listId = o.field();
  const markers = o.field();
  const flags = markers & Marker.HasFlags ? flagWords(o.r, Op.call, o.field()) : '';
  return readCallSite(o, Op.call, listId, markers, flags, undefined);
}

export function readInvoke(o: Operands): Instruction {
  const listId = o.field();
  const field = o.field();
  if (field >= 2 * INVOKE_HAS_SIGNATURE) o.r.unsupported(`the invoke flags ${field}`);
  const markers = ((field % INVOKE_HAS_SIGNATURE) << 1) | (field & INVOKE_HAS_SIGNATURE ? Marker.HasSignature : 0);
  return readCallSite(o, Op.invoke, listId, markers, '', [o.block(), o.block()]);
}

export function readCallBranch(o: Operands): Instruction {
  const listId = o.field();
  const markers = o.field();
  const destinations = [o.block()];
  for (let count = o.field(); count > 0; count--) destinations.push(o.block());
  return readCallSite(o, Op.callbr, listId, markers, '', destinations);
}

export function readBundle(o: Operands): void {
  const tag = o.r.bundleTags[o.field()] ?? o.r.damaged('the tag of an operand bundle is not defined');
  const before = o.bundleOperands.length;
  while (o.hasMore) {
    const isMetadata = o.r.fields[o.at] === METADATA_IN_BUNDLE;
    if (isMetadata) o.at++;
    o.bundleOperands.push(isMetadata ? o.argument(METADATA) : o.typed());
  }
  o.bundles.push({ tag: quote(tag), operandCount: o.bundleOperands.length - before });
}

function tailWord(markers: number): string {
  if (markers & Marker.NoTail) return 'notail';
  if (markers & Marker.MustTail) return 'musttail';
  return markers & Marker.Tail ? 'tail' : '';
}

function readCallSite(
  o: Operands,
  opcode: Opcode,
  listId: number,
  markers: number,
  flags: string,
  destinations: Block[] | undefined,
): Instruction {
  const r = o.r;
  if (markers >= Marker.FirstUnknown) r.unsupported(`the call flags ${markers}`);
  const signatureId = markers & Marker.HasSignature ? o.field() : -1;
  const callee = o.typed();
  const signature = signatureId < 0 ? o.pointee(callee) : r.type(signatureId);
  if (signature.kind !== 'function') r.damaged('a call has the wrong type');
  const list = attributeList(r, listId);
  const parameters = signature.members;
  let operands: Value[] = [callee];
  const argumentAttributes: Attributes[] = [];
  for (let i = 0; i < parameters.length || (signature.isVariadic && o.hasMore); i++) {
    const argument = i < parameters.length ? o.argument(parameters[i]) : o.typed();
    operands.push(argument);
    argumentAttributes.push(listId === 0 ? NO_ATTRIBUTES : parameterAttributes(r, list, signatureId, i, argument.type));
  }
  if (callee.kind === 'constant' && callee.form === 'asm') addElementTypes(r, callee, signatureId, argumentAttributes);
  let bundles = NO_BUNDLES;
  if (o.bundles.length > 0) {
    bundles = o.bundles;
    operands = operands.concat(o.bundleOperands);
    o.bundles = [];
    o.bundleOperands = [];
  }
  if (destinations !== undefined) operands = operands.concat(destinations);
  const space = callee.type.addressSpace;
  const saysSpace = (space !== 0 || r.programAddressSpace !== 0) && opcode !== Op.callbr;
  // A list that has grown has room for 17 more, which a copy sheds.
  const instruction = o.define(opcode, elementOf(signature), operands.slice(), flags);
  instruction.call = {
    signature,
    tail: opcode === Op.call ? tailWord(markers) : '',
    convention: conventionWord(r, (markers % Marker.MustTail) >>> 1),
    returnAttributes: saysSpace ? [...list.ofResult, attribute('addrspace', `addrspace(${space})`)] : list.ofResult,
    argumentAttributes: argumentAttributes.slice(),
    attributes: list.ofFunction,
    bundles,
  };
  return instruction;
}

/** Memory operands of inline assembly say what they point to since LLVM 14. */
function addElementTypes(r: Reader, { text }: Constant, signatureId: number, lists: Attributes[]): void {
  const constraints = text.slice(text.lastIndexOf('"', text.length - 2));
  if (!constraints.includes('*')) return;
  for (const [index, isIndirect] of indirectArguments(constraints).entries()) {
    if (!isIndirect || index >= lists.length || hasAttribute(lists[index], 'elementtype')) continue;
    const pointee = parameterPointee(r, signatureId, index) ?? r.unsupported('a memory operand without a type');
    lists[index] = [...lists[index], typeAttribute('elementtype', pointee)];
  }
}
