import {
  aggregateConstant,
  expressionOpcode,
  floatConstant,
  floatValue,
  integerConstant,
  integerValue,
  literal,
  stringValue,
} from '../ir/constants.ts';
import { showName } from '../ir/diagnostics.ts';
import { readable, unquote } from '../ir/names.ts';
import { DOUBLE, FLOAT, sameType, type Type } from '../ir/types.ts';
import type { Constant, MetadataOperand, Value } from '../ir/values.ts';
import type { IrConstant, IrValue } from './api.ts';
import { described, misuse } from './misuse.ts';
import type { Workspace } from './workspace.ts';

const WORDS = ['null', 'none', 'undef', 'poison', 'zeroinitializer'];

function formOf(constant: Constant): string {
  const { form, text, type } = constant;
  if (form === 'expression') return expressionOpcode(constant);
  if (form === 'reference') return text.split(/\W/)[0];
  if (form !== 'literal') return form;
  if (text === 'zeroinitializer' && (type.kind === 'integer' || type.kind === 'float')) return 'number';
  if (WORDS.includes(text)) return text;
  if (type.kind === 'integer' || type.kind === 'float') return 'number';
  return stringValue(constant) === undefined ? 'aggregate' : 'string';
}

function numberOf(value: Value): bigint | number | undefined {
  const integer = integerValue(value);
  if (integer === undefined) return floatValue(value);
  return value.type.bits === 1 ? integer : BigInt.asIntN(value.type.bits, integer);
}

export function constantView(value: Constant | MetadataOperand, workspace: Workspace): IrConstant {
  const constant = value.kind === 'constant' ? value : undefined;
  const text = constant?.form === 'asm' ? unquote(/"[^"]*"/.exec(constant.text)?.[0] ?? '""') : stringValue(constant);
  return Object.freeze({
    kind: 'constant',
    type: workspace.types.view(value.type),
    form: constant === undefined ? 'metadata' : formOf(constant),
    value: numberOf(value),
    text: text === undefined ? undefined : readable(text),
    get operands(): readonly IrValue[] {
      return workspace.views(constant?.operands ?? []);
    },
  });
}

function integerOf(type: Type, given: number | bigint | boolean): Constant {
  const value = typeof given === 'number' && !Number.isSafeInteger(given) ? undefined : BigInt(given);
  if (value === undefined) misuse(`${given} is not an exact integer; large ones are given as bigints`);
  const fits = BigInt.asIntN(type.bits, value) === value || BigInt.asUintN(type.bits, value) === value;
  return fits ? integerConstant(type, value) : misuse(`${given} does not fit in '${type.text}'`);
}

function aggregateOf(type: Type, items: readonly unknown[], workspace: Workspace): Constant {
  const count = type.kind === 'struct' ? type.members.length : type.length;
  if (items.length !== count) misuse(`${showName(type.text)} has ${count} items, not ${items.length}`);
  const elements = Array.from(items, (item, i): Value => {
    const wanted = type.element ?? type.members[i];
    if (typeof item !== 'object' || Array.isArray(item)) return makeConstant(wanted, item, workspace);
    const value = workspace.unwrap(item);
    workspace.checkUsable(value, undefined);
    if (sameType(value.type, wanted)) return value;
    return misuse(`item ${i} must have type ${showName(wanted.text)}, not ${showName(value.type.text)}`);
  });
  return aggregateConstant(type, elements);
}

export function makeConstant(type: Type, given: unknown, workspace: Workspace): Constant {
  if (given === 'undef' || given === 'zeroinitializer') return literal(type, given);
  const isNumeric = typeof given === 'number' || typeof given === 'bigint' || typeof given === 'boolean';
  if (type.kind === 'integer' && isNumeric) return integerOf(type, given);
  if ((type === FLOAT || type === DOUBLE) && typeof given === 'number') return floatConstant(type, given);
  const isAggregate = type.kind === 'array' || type.kind === 'vector' || type.kind === 'struct';
  if (isAggregate && Array.isArray(given)) return aggregateOf(type, given, workspace);
  return misuse(`a constant of type ${showName(type.text)} cannot be made from ${described(given)}`);
}
