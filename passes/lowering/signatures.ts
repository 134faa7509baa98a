/**
 * Has functions take and return a type that llc can pass in place of one that it cannot, where every call is known:
 * kernels, whose parameters lie in memory just as before, and local functions. Other functions keep the types that other
 * modules call them with.
 */
import { type Attributes, withoutAttributes } from '../../src/ir/attributes.ts';
import { Builder } from '../../src/ir/builder.ts';
import { instructionsOf } from '../../src/ir/cfg.ts';
import { replaceUses, setOperand } from '../../src/ir/editor.ts';
import { type Global, IrFunction } from '../../src/ir/globals.ts';
import type { Module } from '../../src/ir/module.ts';
import { kernelsOf } from '../../src/ir/nvvm.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { addReferences } from '../../src/ir/reachability.ts';
import { calleeOf, findCalls, rewriteEach } from '../../src/ir/rewriting.ts';
import {
  BFLOAT,
  functionType,
  I16,
  I64,
  integerType,
  sameType,
  scalarOf,
  shapedLike,
  type Type,
  vectorType,
} from '../../src/ir/types.ts';
import { Argument, type Instruction, type Value } from '../../src/ir/values.ts';
import { bitsOf } from './halves.ts';

/** The type to pass in place of this one, of the same size and alignment in memory; or the type itself. */
type Carrier = (type: Type) => Type;

/** These speak of the old type's values. */
const VALUE_ATTRIBUTES = ['nofpclass', 'range', 'signext', 'zeroext', 'noundef'];

export const bfloatCarrier: Carrier = (type) => (scalarOf(type) === BFLOAT ? shapedLike(type, I16) : type);

export const integerCarrier: Carrier = (type) => {
  const { kind, bits } = scalarOf(type);
  if (kind !== 'integer' || bits > 128 || bits === 1) return type;
  if (type.kind === 'vector') return bits === 128 ? vectorType(I64, 2 * type.length, type.isScalable) : type;
  return integerType(Math.max(8, 2 ** Math.ceil(Math.log2(bits))));
};

/** To or from the carrier. */
function convert(builder: Builder, value: Value, type: Type): Value {
  if (sameType(value.type, type)) return value;
  if (scalarOf(value.type) === BFLOAT) return bitsOf(builder, value);
  const areIntegers = value.type.kind === 'integer' && type.kind === 'integer';
  return builder.cast(!areIntegers ? Op.bitcast : type.bits < value.type.bits ? Op.trunc : Op.zext, value, type);
}

const attributesFor = (before: Type, after: Type, list: Attributes): Attributes =>
  sameType(before, after) ? list : withoutAttributes(list, VALUE_ATTRIBUTES);

/** Gives the functions that it has changed, which now have casts for later rewrites to join. */
export function lowerSignatures(module: Module, carrier: Carrier): IrFunction[] {
  const kernels = kernelsOf(module);
  const isCarried = (type: Type): boolean => carrier(type) !== type;
  const signatures = new Map<Global, Type>();
  for (const { symbol, returnType, valueType } of module.definitions) {
    if (valueType.isVariadic || !(symbol.isLocal || kernels.has(symbol))) continue;
    if (isCarried(returnType) || valueType.members.some(isCarried))
      signatures.set(symbol, functionType(carrier(returnType), valueType.members.map(carrier)));
  }
  if (signatures.size === 0) return [];
  const addresses = new Set<Global>();
  // `llvm.used` holds a function only inside a cast, which suits any type.
  for (const global of module.globals) if (!global.name.startsWith('llvm.')) addReferences(global, addresses, false);
  for (const global of addresses) signatures.delete(global);
  const calls = module.definitions.flatMap((fn) => findCalls(fn, (callee) => signatures.has(callee)));
  for (const call of calls) if (!isPlain(call)) signatures.delete(call.operands[0] as Global);
  // A function that ends in a `musttail` call must have its callee's signature.
  for (const { asFunction: fn } of [...signatures.keys()])
    if (fn && instructionsOf(fn, ({ call }) => call?.tail === 'musttail').length > 0) signatures.delete(fn.symbol);

  const changed = [...signatures].map(([symbol, signature]) =>
    retype(module, symbol.asFunction as IrFunction, signature),
  );
  const retyped = calls.filter(({ operands }) => signatures.has(operands[0] as Global));
  const callers = retyped.flatMap((call) => call.function ?? []);
  rewriteEach(module, retyped, callAnew);
  return [...changed, ...callers];
}

function isPlain(instruction: Instruction): boolean {
  const [{ call }, callee] = [instruction, calleeOf(instruction)];
  if (call === undefined || callee === undefined) return false;
  return call.bundles.length === 0 && call.tail !== 'musttail' && sameType(call.signature, callee.valueType);
}

function retype(module: Module, old: IrFunction, signature: Type): IrFunction {
  const { symbol, blocks } = old;
  const start = new Builder(module, blocks[0].first ?? blocks[0]);
  const parameters = old.parameters.map((parameter, i) => {
    const [{ type, name, attributes }, carried] = [parameter, signature.members[i]];
    if (sameType(type, carried)) return parameter;
    const replacement = new Argument(carried, name, attributesFor(type, carried, attributes));
    replaceUses(parameter, convert(start, replacement, type));
    return replacement;
  });
  symbol.type = module.pointerTo(signature, symbol.type.addressSpace);
  const fn = new IrFunction(symbol, signature, parameters);
  const { convention, attributes, extraOperands, hasUseLists, hasNewConstants } = old;
  Object.assign(fn, { convention, attributes, extraOperands, hasUseLists, hasNewConstants });
  fn.returnAttributes = attributesFor(old.returnType, fn.returnType, old.returnAttributes);
  fn.setBlocks(blocks);
  for (const exit of instructionsOf(fn, ({ opcode, operands }) => opcode === Op.ret && operands.length > 0))
    setOperand(exit, 0, convert(new Builder(module, exit), exit.operands[0], fn.returnType));
  return fn;
}

function callAnew(old: Instruction, builder: Builder): Value {
  const [callee, ...args] = old.operands;
  const { valueType, returnType } = calleeOf(old) as IrFunction;
  const passed = args.map((arg, i) => convert(builder, arg, valueType.members[i]));
  const call = builder.call(callee, valueType, passed, {
    ...old.call,
    returnAttributes: attributesFor(old.type, returnType, old.call?.returnAttributes ?? []),
    argumentAttributes: old.call?.argumentAttributes.map((list, i) =>
      attributesFor(args[i].type, passed[i].type, list),
    ),
  });
  if (sameType(old.type, returnType)) call.flags = old.flags;
  return convert(builder, call, old.type);
}
