/** The records of variables, functions, aliases and comdats. Later releases only ever append fields. */

import { castPointerConstant } from '../ir/constants.ts';
import { showName } from '../ir/diagnostics.ts';
import { Alias, type FunctionOperand, Global, IrFunction, type Linkage, Variable } from '../ir/globals.ts';
import { quote } from '../ir/names.ts';
import { functionType, type Type } from '../ir/types.ts';
import { attributeList, parameterAttributes } from './attributes.ts';
import type { Reader } from './state.ts';
import { checkAddressSpace } from './types.ts';
import { alignmentClause, bitWords, conventionWord } from './words.ts';

/** Several numbers have been retired and mean what they were folded into. */
const LINKAGES: readonly (Linkage | undefined)[] = [
  'external',
  'weak',
  'appending',
  'internal',
  'linkonce',
  undefined,
  undefined,
  'extern_weak',
  'common',
  'private',
  'weak_odr',
  'linkonce_odr',
  'available_externally',
  'private',
  'private',
  undefined,
  'weak',
  'weak_odr',
  'linkonce',
  'linkonce_odr',
];
const VISIBILITIES = ['', 'hidden', 'protected'];
const DLL_STORAGES = ['', 'dllimport', 'dllexport'];
const UNNAMED_ADDRESSES = ['', 'unnamed_addr', 'local_unnamed_addr'];
const THREAD_MODELS = [
  '',
  'thread_local',
  'thread_local(localdynamic)',
  'thread_local(initialexec)',
  'thread_local(localexec)',
];
const SANITIZER_CLAUSES = [
  'no_sanitize_address',
  'no_sanitize_hwaddress',
  'sanitize_memtag',
  'sanitize_address_dyninit',
];
const CODE_MODELS = ['', 'tiny', 'small', 'kernel', 'medium', 'large'];
const SELECTIONS = [undefined, 'any', 'exactmatch', 'largest', 'nodeduplicate', 'samesize'];

/** Takes the name off the front of the record, and pads the rest with zeros, which are every field's default. */
function takeName(r: Reader, least: number, most: number, what: string): string {
  const nameFields = r.version < 2 ? 0 : 2;
  r.checkLength(least + nameFields, most + nameFields, what);
  r.fields.fill(0, r.length, most + nameFields);
  if (nameFields === 0) return '';
  const name = r.tableString(0);
  r.fields.copyWithin(0, nameFields, most + nameFields);
  r.length -= nameFields;
  return name;
}

function define(r: Reader, name: string, valueType: Type, addressSpace: number, linkage: number): Global {
  const global = new Global(name, r.module.pointerTo(valueType, checkAddressSpace(r, addressSpace)));
  global.linkage = r.choose(LINKAGES, linkage, 'linkage');
  global.source = r.source;
  return global;
}

/** Once it has its name. */
export function addGlobal(r: Reader, global: Global): void {
  if (r.globalNames.has(global.name)) r.damaged(`two globals are named ${showName(global.name)}`);
  if (global.name !== '') r.globalNames.add(r.checkName(global.name));
  r.module.add(global);
}

/** The arguments are the indices of the fields; -1 where the record has no such field. */
function qualify(r: Reader, global: Global, visibility: number, dll: number, unnamed: number, local: number): void {
  const fields = r.fields;
  if (unnamed >= 0) global.unnamedAddress = r.choose(UNNAMED_ADDRESSES, fields[unnamed], 'unnamed_addr kind');
  if (global.isLocal) return;
  global.visibility = r.choose(VISIBILITIES, fields[visibility], 'visibility');
  if (dll >= 0) global.dllStorage = r.choose(DLL_STORAGES, fields[dll], 'DLL storage class');
  const isImplied = global.visibility !== '' && global.linkage !== 'extern_weak';
  if (!isImplied) global.preemption = r.choose(['', 'dso_local'], fields[local], 'preemption');
}

function addProperty(global: Global, clause: string): void {
  if (clause !== '') global.properties = [...global.properties, clause];
}

/** Sections, collectors and comdats count from 1. */
function entryOf<T>(r: Reader, table: readonly T[], id: number): T {
  return table[id - 1] ?? r.damaged('a section, collector or comdat is not defined');
}

function place(r: Reader, global: Global, section: number, partition: number, comdat: number): void {
  const fields = r.fields;
  if (fields[section] > 0) addProperty(global, `section ${quote(entryOf(r, r.sections, fields[section]))}`);
  if (fields[partition + 1] > 0) addProperty(global, `partition ${quote(r.tableString(partition))}`);
  if (fields[comdat] > 0) global.comdat = entryOf(r, r.comdats, fields[comdat]);
}

export function readVariable(r: Reader): void {
  const name = takeName(r, 6, 18, 'a global variable');
  const fields = r.fields;
  // Before LLVM 3.7 the record had the type of the address.
  const hasValueType = (fields[1] & 2) !== 0;
  const valueType = r.valueType(hasValueType ? fields[0] : r.pointeeId(fields[0]));
  const global = define(r, name, valueType, hasValueType ? fields[1] >>> 2 : r.type(fields[0]).addressSpace, fields[3]);
  const variable = new Variable(valueType, undefined);
  global.entity = variable;
  r.values.push(global);
  variable.isConstant = (fields[1] & 1) !== 0;
  variable.isExternallyInitialized = fields[9] !== 0;
  variable.attributes = attributeList(r, fields[12]).ofFunction;
  global.threadLocal = r.choose(THREAD_MODELS, fields[7], 'thread model');
  qualify(r, global, 6, 10, 8, 13);
  place(r, global, 5, 14, 11);
  if (fields[17] > 0) addProperty(global, `code_model "${r.choose(CODE_MODELS, fields[17], 'code model')}"`);
  for (const clause of bitWords(r, fields[16], SANITIZER_CLAUSES, 'the sanitizer flags')) addProperty(global, clause);
  addProperty(global, alignmentClause(r, fields[4]));
  const initializer = fields[2] - 1;
  if (initializer < 0) return;
  r.finishers.push(() => {
    variable.operand = r.constant(initializer);
    r.checkType(variable.operand.type, valueType);
  });
}

/** A function with what every record has. */
export function defineFunction(
  r: Reader,
  name: string,
  typeId: number,
  addressSpace: number,
  linkage: number,
  listId: number,
): IrFunction {
  // Before LLVM 3.7 the record had the type of the address.
  const signatureId = r.pointees.get(typeId) ?? typeId;
  const signature = r.type(signatureId);
  if (signature.kind !== 'function') r.damaged('a function has the wrong type');
  const fn = new IrFunction(define(r, name, signature, addressSpace, linkage), signature);
  const list = attributeList(r, listId);
  fn.attributes = list.ofFunction;
  fn.returnAttributes = list.ofResult;
  for (let i = 0; i < fn.parameters.length; i++) {
    fn.parameters[i].attributes = parameterAttributes(r, list, signatureId, i, signature.members[i]);
  }
  return fn;
}

export function readFunction(r: Reader): void {
  const name = takeName(r, 8, 19, 'a function');
  const fields = r.fields;
  const fn = defineFunction(
    r,
    name,
    fields[0],
    r.length > 16 ? fields[16] : r.programAddressSpace,
    fields[3],
    fields[4],
  );
  const global = fn.symbol;
  r.values.push(global);
  if (fields[2] === 0) r.deferBody(fn, r.definitionCount++);
  fn.convention = conventionWord(r, fields[1]);
  qualify(r, global, 7, 11, 9, 15);
  place(r, global, 6, 17, 12);
  addProperty(global, alignmentClause(r, fields[5]));
  if (fields[8] > 0) addProperty(global, `gc ${quote(entryOf(r, r.collectors, fields[8]))}`);
  for (const [keyword, id] of Object.entries({ prefix: fields[13], prologue: fields[10], personality: fields[14] })) {
    if (id === 0) continue;
    r.finishers.push(() => {
      const operand: FunctionOperand = { keyword, value: r.constant(id - 1) };
      fn.extraOperands = [...fn.extraOperands, operand];
    });
  }
}

export function readAlias(r: Reader, keyword: 'alias' | 'ifunc'): void {
  const isAlias = keyword === 'alias';
  const name = takeName(r, 4, isAlias ? 11 : 8, `an ${keyword}`);
  const fields = r.fields;
  const valueType = r.type(fields[0]);
  const global = define(r, name, valueType, fields[1], fields[3]);
  const alias = new Alias(keyword, valueType, global);
  global.entity = alias;
  r.values.push(global);
  if (isAlias) {
    qualify(r, global, 4, 5, 7, 8);
    global.threadLocal = r.choose(THREAD_MODELS, fields[6], 'thread model');
  } else qualify(r, global, 4, -1, -1, 5);
  place(r, global, -1, isAlias ? 9 : 6, -1);
  const target = fields[2];
  r.finishers.push(() => {
    alias.operand = r.constant(target);
    if (isAlias) r.checkType(alias.operand.type, global.type);
    else if (!r.module.opaquePointers && alias.operand.type.kind === 'pointer') {
      // Before LLVM 14, a resolver could return any pointer.
      const resolver = functionType(r.module.pointerTo(valueType, 0), []);
      alias.operand = castPointerConstant(alias.operand, r.module.pointerTo(resolver, alias.operand.type.addressSpace));
    }
  });
}

export function readComdat(r: Reader): void {
  const name = r.version < 2 ? r.text(2) : takeName(r, 1, 1, 'a comdat');
  const comdat = { name: r.checkName(name), selection: r.choose(SELECTIONS, r.fields[0], 'comdat selection') };
  if (r.module.comdats.has(name)) r.damaged('two comdats have one name');
  r.module.comdats.set(name, comdat);
  r.comdats.push(comdat);
}
