/**
 * Has functions take and return `i16` in place of bfloat, where every call is known: kernels, whose parameters lie in
 * memory just as before, and local functions. Other functions keep the types that other modules call them with.
 */
import { type Attributes, withoutAttributes } from '../../src/ir/attributes.ts';
import { Builder } from '../../src/ir/builder.ts';
import { replaceUses, setOperand } from '../../src/ir/editor.ts';
import { type Global, IrFunction } from '../../src/ir/globals.ts';
import type { Module } from '../../src/ir/module.ts';
import { kernelsOf } from '../../src/ir/nvvm.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { addReferences } from '../../src/ir/reachability.ts';
import { calleeOf, findCalls, findOperations, rewriteEach } from '../../src/ir/rewriting.ts';
import { BFLOAT, functionType, I16, sameType, scalarOf, shapedLike, type Type } from '../../src/ir/types.ts';
import { Argument, type Instruction, type Value } from '../../src/ir/values.ts';
import { bitsOf, fromBits } from './halves.ts';

const isBfloat = (type: Type): boolean => scalarOf(type) === BFLOAT;
const asBits = (type: Type): Type => (isBfloat(type) ? shapedLike(type, I16) : type);
const attributesFor = (type: Type, list: Attributes): Attributes =>
  isBfloat(type) ? withoutAttributes(list, ['nofpclass']) : list;

/** Gives the functions that it has changed, which now have casts for the later rows to join. */
export function lowerBfloatSignatures(module: Module): IrFunction[] {
  const kernels = kernelsOf(module);
  const chosen = new Set<Global>();
  for (const { symbol, returnType, valueType } of module.definitions) {
    const hasBfloat = isBfloat(returnType) || valueType.members.some(isBfloat);
    if (hasBfloat && !valueType.isVariadic && (symbol.isLocal || kernels.has(symbol))) chosen.add(symbol);
  }
  if (chosen.size === 0) return [];
  const addresses = new Set<Global>();
  // `llvm.used` holds a function only inside a cast, which suits any type.
  for (const global of module.globals) if (!global.name.startsWith('llvm.')) addReferences(global, addresses, false);
  for (const global of addresses) chosen.delete(global);
  const calls = module.definitions.flatMap((fn) => findCalls(fn, (callee) => chosen.has(callee)));
  for (const call of calls) if (!isPlain(call)) chosen.delete(call.operands[0] as Global);

  const changed = [...chosen].map((symbol) => retype(module, symbol.asFunction as IrFunction));
  const retyped = calls.filter(({ operands }) => chosen.has(operands[0] as Global));
  const callers = retyped.flatMap((call) => call.function ?? []);
  rewriteEach(module, retyped, callWithBits);
  return [...changed, ...callers];
}

function isPlain(instruction: Instruction): boolean {
  const [{ call }, callee] = [instruction, calleeOf(instruction)];
  if (call === undefined || callee === undefined) return false;
  return call.bundles.length === 0 && call.tail !== 'musttail' && sameType(call.signature, callee.valueType);
}

function retype(module: Module, old: IrFunction): IrFunction {
  const { symbol, returnType, blocks } = old;
  const start = new Builder(module, blocks[0].first ?? blocks[0]);
  const parameters = old.parameters.map((parameter) => {
    const { type, name, attributes } = parameter;
    if (!isBfloat(type)) return parameter;
    const bits = new Argument(asBits(type), name, attributesFor(type, attributes));
    replaceUses(parameter, fromBits(start, bits, BFLOAT));
    return bits;
  });
  for (const exit of findOperations(old, ({ opcode, operandType }) => opcode === Op.ret && operandType === BFLOAT))
    setOperand(exit, 0, bitsOf(new Builder(module, exit), exit.operands[0]));

  const signature = functionType(asBits(returnType), old.valueType.members.map(asBits));
  symbol.type = module.pointerTo(signature, symbol.type.addressSpace);
  const fn = new IrFunction(symbol, signature, parameters);
  const { convention, attributes, extraOperands, hasUseLists, hasNewConstants } = old;
  Object.assign(fn, { convention, attributes, extraOperands, hasUseLists, hasNewConstants });
  fn.returnAttributes = attributesFor(returnType, old.returnAttributes);
  fn.setBlocks(blocks);
  return fn;
}

function callWithBits(old: Instruction, builder: Builder): Value {
  const [callee, ...args] = old.operands;
  const { valueType } = calleeOf(old) as IrFunction;
  const bits = args.map((arg) => (isBfloat(arg.type) ? bitsOf(builder, arg) : arg));
  const call = builder.call(callee, valueType, bits, {
    ...old.call,
    returnAttributes: attributesFor(old.type, old.call?.returnAttributes ?? []),
    argumentAttributes: old.call?.argumentAttributes.map((list, i) => attributesFor(args[i].type, list)),
  });
  if (isBfloat(old.type)) return fromBits(builder, call, BFLOAT);
  call.flags = old.flags;
  return call;
}
