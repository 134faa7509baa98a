/**
 * Turns the math that llc cannot compile, or compiles wrongly, into calls to libdevice: LLVM's math intrinsics, `frem`
 * and undefined C names. Vectors go lane by lane, half and bfloat through f32. Also picks the fast forms. Whatever no
 * library could supply is left as it is.
 */
import { type Builder, rewriteInstructions } from '../src/ir/builder.ts';
import { castPointerConstant, undefinedValue } from '../src/ir/constants.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { Op } from '../src/ir/opcodes.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import { replaceGlobals } from '../src/ir/rewrite.ts';
import { mentions } from '../src/ir/summary.ts';
import { BFLOAT, DOUBLE, FLOAT, HALF, sameType, scalarOf, type Type } from '../src/ir/types.ts';
import type { Instruction, Value } from '../src/ir/values.ts';
import { calleeOf, isAdaptable } from '../src/link/calls.ts';
import { libdeviceNameOf } from './math/c-names.ts';
import { intrinsicOperation, type Operation, REMAINDER } from './math/operations.ts';
import type { Pass, PassContext } from './pass.ts';

/** What nvcc substitutes under `--use_fast_math`. */
const HAS_FAST_FORM = /^__nv_(sin|cos|tan|sincos|log|log2|log10|exp|exp10|pow|tanh)f$/;
const FLOAT_TYPES = [HALF, BFLOAT, FLOAT, DOUBLE];

export const routeMath: Pass = {
  name: 'route-math',
  run(module: Module, context: PassContext): void {
    const { useFastMath, keep } = context.options;
    const intrinsics = new Set(module.globals.filter(({ name }: Global) => intrinsicOperation(name) !== undefined));
    const hasCName = (global: Global): boolean => cRouteOf(global) !== undefined;
    const hasWork = (fn: IrFunction): boolean =>
      fn.summary.hasFrem || mentions(fn, (global: Global) => intrinsics.has(global));
    if (!useFastMath && !module.globals.some(hasCName) && !module.definitions.some(hasWork)) return;

    // Dead code is no reason to open a library.
    const live = liveGlobals(module, keep);
    routeCNames(module, [...live].filter(hasCName), context);
    for (const fn of module.definitions) {
      if (!live.has(fn.symbol)) continue;
      if (hasWork(fn)) routeOperations(fn, module, context);
      if (useFastMath) useFastForms(fn, module, context);
    }
  },
};

function cRouteOf(global: Global): string | undefined {
  const fn = global.asFunction;
  return fn?.isDeclaration && global.linkage === 'external' ? libdeviceNameOf(global.name, fn.valueType) : undefined;
}

function routeCNames(module: Module, declarations: readonly Global[], { importer }: PassContext): void {
  const replaced = new Map<Global, Value>();
  for (const declaration of declarations) {
    const name = cRouteOf(declaration);
    if (name === undefined || !importer.provides(name)) continue;
    const existing = module.global(name);
    const own = existing?.asFunction;
    if (existing === undefined) module.rename(declaration, name);
    else if (own !== undefined && (own.isDeclaration || !mentions(own, (global: Global) => global === declaration))) {
      replaced.set(declaration, castPointerConstant(existing, declaration.type));
    }
  }
  replaceGlobals(module, replaced);
}

function fastFormOf(name: string, module: Module, { importer }: PassContext): string | undefined {
  if (!HAS_FAST_FORM.test(name) || module.global(name)?.isDeclaration === false) return undefined;
  const fast = name.replace('__nv_', '__nv_fast_');
  return importer.provides(fast) ? fast : undefined;
}

function useFastForms(fn: IrFunction, module: Module, context: PassContext): void {
  const hasFastForm = (instruction: Instruction): boolean => HAS_FAST_FORM.test(calleeOf(instruction)?.name ?? '');
  rewriteInstructions(fn, module, hasFastForm, (call: Instruction, builder: Builder) => {
    const callee = calleeOf(call);
    const fast = callee && fastFormOf(callee.name, module, context);
    // A call with the wrong signature is to be reported under the name that the user wrote.
    const isF32 =
      call.operands[1]?.type === FLOAT && call.call && callee && isAdaptable(call.call.signature, callee.valueType);
    return fast === undefined || fast === fn.name || !isF32
      ? undefined
      : builder.callNamed(fast, call.type, call.operands.slice(1));
  });
}

function operationOf(instruction: Instruction): Operation | undefined {
  if (instruction.opcode === Op.frem) return REMAINDER;
  const callee = calleeOf(instruction);
  return callee && intrinsicOperation(callee.name);
}

function fits({ operands }: Operation, args: readonly Value[]): boolean {
  const fitsKind = ({ type }: Value, i: number): boolean =>
    operands[i] === 'x' ? sameType(type, args[0].type) : scalarOf(type).kind === 'integer';
  return (
    args.length === operands.length &&
    FLOAT_TYPES.includes(scalarOf(args[0].type)) &&
    !args[0].type.isScalable &&
    args.every(fitsKind)
  );
}

function routeOperations(fn: IrFunction, module: Module, context: PassContext): void {
  const isRouted = (instruction: Instruction): boolean => operationOf(instruction) !== undefined;
  rewriteInstructions(fn, module, isRouted, (instruction: Instruction, builder: Builder) => {
    const operation = operationOf(instruction);
    const args = instruction.operands.slice(instruction.opcode === Op.call ? 1 : 0);
    if (operation === undefined || !fits(operation, args)) return undefined;
    const wide = scalarOf(args[0].type) === DOUBLE ? DOUBLE : FLOAT;
    const precise = `__nv_${operation.base}${wide === FLOAT ? 'f' : ''}`;
    // The fast `pow` is wrong, not just inexact, for a negative base.
    const mayApproximate = /afn|fast/.test(instruction.flags) && operation.base !== 'pow';
    const callee = (mayApproximate ? fastFormOf(precise, module, context) : undefined) ?? precise;
    if (callee === fn.name || !context.importer.provides(callee)) return undefined;

    const { type } = instruction;
    const partTypes = type.kind === 'struct' ? type.members : [type];
    // A wrong result type is for llc to refuse; a cast would hide it.
    if (!operation.base.startsWith('llr') && !sameType(partTypes[0] ?? type, args[0].type)) return undefined;
    const parts = builder.lanewise(args, (lane: Value[]) => {
      const widened = lane.map((arg: Value) => (arg.type.kind === 'float' ? builder.cast(Op.fpext, arg, wide) : arg));
      const results = operation.emit(builder, callee, widened);
      return results.map((result: Value, i: number) => fitTo(builder, result, scalarOf(partTypes[i] ?? result.type)));
    });
    if (type.kind !== 'struct') return parts[0];
    const insert = (whole: Value, part: Value, i: number): Value =>
      builder.list(Op.insertvalue, [whole, part], `, ${i}`);
    return parts.reduce(insert, undefinedValue(type));
  });
}

function fitTo(builder: Builder, value: Value, type: Type): Value {
  if (type.kind === 'float') return builder.cast(Op.fptrunc, value, type);
  return builder.cast(type.bits < value.type.bits ? Op.trunc : Op.sext, value, type);
}
