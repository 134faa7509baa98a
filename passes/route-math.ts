/**
 * Turns the math that llc cannot compile, or compiles wrongly, into calls to libdevice: LLVM's math intrinsics, `frem`
 * and undefined C names and mangled overloads. Vectors go lane by lane, half and bfloat through f32. Also picks the fast
 * forms, and points the helpers that compilers call at the built-in library's. Whatever no library could supply is left
 * as it is.
 */
import {
  functionFor,
  functionForCName,
  hasSignature,
  intrinsicOperation,
  type LibraryFunction,
  libraryFunction,
} from '../src/catalog/index.ts';
import { type Overload, overloadFor } from '../src/catalog/overloads.ts';
import { runtimeSymbolFor } from '../src/catalog/runtime.ts';
import { findAttribute, withAttribute } from '../src/ir/attributes.ts';
import type { Builder } from '../src/ir/builder.ts';
import { castPointerConstant, undefinedValue } from '../src/ir/constants.ts';
import { hasFlag } from '../src/ir/flags.ts';
import { replaceGlobals } from '../src/ir/global-uses.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { Op } from '../src/ir/opcodes.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import { calleeOf, findCalls, findOperations, type Rewriter, rewriteEach } from '../src/ir/rewriting.ts';
import { mentions, type Operation } from '../src/ir/summary.ts';
import { BFLOAT, DOUBLE, FLOAT, HALF, sameType, scalarOf, type Type } from '../src/ir/types.ts';
import type { Instruction, Value } from '../src/ir/values.ts';
import { isAdaptable } from '../src/link/calls.ts';
import { loadOverloads } from './lowering/lazy.ts';
import { callLibrary, toExponent } from './math/library-call.ts';
import type { ModuleContext } from './pass.ts';

type Context = ModuleContext<'useFastMath' | 'correctlyRounded' | 'keep'>;

const FLOAT_TYPES = [HALF, BFLOAT, FLOAT, DOUBLE];

/** llc computes `frem` as `x - trunc(x / y) * y`, which is wrong once the quotient is large. */
export const isRemainder = ({ opcode }: Operation): boolean => opcode === Op.frem;

export function routeMath(context: Context): void {
  const { module, options } = context;
  const intrinsics = new Set(module.globals.filter(({ name }) => intrinsicOperation(name) !== undefined));
  const isIntrinsic = (global: Global): boolean => intrinsics.has(global);
  const hasWork = ({ summary }: IrFunction): boolean =>
    summary.operations.some(isRemainder) || mentions(summary, isIntrinsic);
  const isMeant = (global: Global): boolean => (meaningOf(global) ?? overloadOf(global)) !== undefined;
  if (!options.useFastMath && !module.globals.some(isMeant) && !module.definitions.some(hasWork)) return;

  // Dead code is no reason to open a library.
  const live = liveGlobals(module, options.keep);
  routeCNames([...live], context);
  const overloads = new Set([...live].filter((global) => !global.isRemoved && overloadOf(global) !== undefined));
  for (const fn of module.definitions.filter(({ symbol }) => live.has(symbol) && symbol.origin !== 'libdevice')) {
    const routed = [...findOperations(fn, isRemainder), ...findCalls(fn, isIntrinsic)];
    reroute(module, routed, (instruction, builder) => routeOperation(instruction, builder, context));
    const overloaded = overloads.size > 0 ? findCalls(fn, (callee) => overloads.has(callee)) : [];
    reroute(module, overloaded, (call, builder) => routeOverload(call, builder, context));
    if (options.useFastMath) useFastForms(fn, context);
  }
}

/** As `rewriteEach`. The calls that take the place of one that says `nobuiltin` say so too, for `simplify-math`. */
function reroute(module: Module, instructions: readonly Instruction[], rewrite: Rewriter): void {
  rewriteEach(module, instructions, (instruction, builder) => {
    const { previous, call } = instruction;
    const mark = call && findAttribute([...call.attributes, ...(calleeOf(instruction)?.attributes ?? [])], 'nobuiltin');
    const result = rewrite(instruction, builder);
    for (let built = instruction.previous; mark && built !== undefined && built !== previous; built = built.previous)
      built.call &&= { ...built.call, attributes: withAttribute(built.call.attributes, mark) };
    return result;
  });
}

/** The type of a function that is left for a library to define. */
function undefinedSignature({ linkage, asFunction: fn }: Global): Type | undefined {
  return fn?.isDeclaration && linkage === 'external' ? fn.valueType : undefined;
}

function overloadOf(global: Global): Overload | undefined {
  const signature = global.name.startsWith('_Z') ? undefinedSignature(global) : undefined;
  return signature && overloadFor(global.name, signature);
}

/** The name of the library function that an undefined function means, where both have the same signature. */
function meaningOf(global: Global): string | undefined {
  const signature = undefinedSignature(global);
  if (signature === undefined) return undefined;
  if (!global.name.startsWith('_Z'))
    return functionForCName(global.name, signature)?.name ?? runtimeSymbolFor(global.name, signature);
  const overload = overloadOf(global);
  const isPlain = overload !== undefined && !overload.isApproximate && !overload.isTest;
  return isPlain && hasSignature(overload.meaning, signature) ? overload.meaning.name : undefined;
}

/** `round-correctly` will redirect calls to it, so libdevice need not have it, and is not opened to ask. */
function isCorrectlyRounded(name: string, { options }: Context): boolean {
  return options.correctlyRounded && libraryFunction(name)?.correctlyRoundedForm !== undefined;
}

const isSupplied = (name: string, context: Context): boolean =>
  isCorrectlyRounded(name, context) || context.importer.provides(name);

function routeCNames(globals: readonly Global[], context: Context): void {
  const { module } = context;
  const replaced = new Map<Global, Value>();
  for (const declaration of globals) {
    const name = meaningOf(declaration);
    if (name === undefined || !isSupplied(name, context)) continue;
    const existing = module.global(name);
    const own = existing?.asFunction;
    if (existing === undefined) module.rename(declaration, name);
    else if (own !== undefined && !mentions(own.summary, (global) => global === declaration)) {
      replaced.set(declaration, castPointerConstant(existing, declaration.type));
    }
  }
  replaceGlobals(module, replaced);
}

/** Nothing where the user has defined the precise function. */
function fastFormOf(name: string, { module, importer }: Context): LibraryFunction | undefined {
  const fast = libraryFunction(name)?.fastForm;
  const isOwn = module.global(name)?.isDeclaration === false;
  return fast !== undefined && !isOwn && importer.provides(fast) ? libraryFunction(fast) : undefined;
}

function useFastForms(fn: IrFunction, context: Context): void {
  const calls = findCalls(fn, ({ name }) => libraryFunction(name)?.fastForm !== undefined);
  reroute(context.module, calls, (call, builder) => {
    const callee = calleeOf(call);
    const fast = callee && fastFormOf(callee.name, context)?.name;
    // A call with the wrong signature is to be reported under the name that the user wrote.
    const isF32 =
      call.operands[1]?.type === FLOAT && call.call && callee && isAdaptable(call.call.signature, callee.valueType);
    if (fast === undefined || fast === fn.name || !isF32) return undefined;
    return builder.callNamed(fast, call.type, call.operands.slice(1));
  });
}

function takes({ parameters }: LibraryFunction, args: readonly Value[]): boolean {
  const inputs = parameters.filter(({ access }) => access === undefined);
  const fits = ({ type }: Value, i: number): boolean =>
    inputs[i].type.kind === 'float' ? sameType(type, args[0].type) : scalarOf(type).kind === 'integer';
  return args.length === inputs.length && args.every(fits);
}

/** The fast form where there is one that may stand in. That of `pow` is wrong, not just inexact, for a negative base. */
function formOf(precise: LibraryFunction, mayApproximate: boolean, context: Context): LibraryFunction {
  const isFast = mayApproximate && precise.operation !== 'pow' && !isCorrectlyRounded(precise.name, context);
  return (isFast ? fastFormOf(precise.name, context) : undefined) ?? precise;
}

function routeOverload(call: Instruction, builder: Builder, context: Context): Value | undefined {
  const symbol = calleeOf(call)?.symbol;
  const overload = symbol && overloadOf(symbol);
  if (overload === undefined) return undefined;
  const callee = formOf(overload.meaning, overload.isApproximate, context);
  if (callee.name === call.function?.name || !isSupplied(callee.name, context)) return undefined;
  return loadOverloads().callOverload(call, builder, callee, overload);
}

function routeOperation(instruction: Instruction, builder: Builder, context: Context): Value | undefined {
  const { opcode, operands, type } = instruction;
  const operation = opcode === Op.frem ? 'fmod' : intrinsicOperation(calleeOf(instruction)?.name ?? '');
  const args = operands.slice(opcode === Op.call ? 1 : 0);
  const float = args[0]?.type;
  if (operation === undefined || float === undefined || float.isScalable || !FLOAT_TYPES.includes(scalarOf(float)))
    return undefined;
  const wide = scalarOf(float) === DOUBLE ? DOUBLE : FLOAT;
  const precise = functionFor(operation, wide);
  if (precise === undefined || !takes(precise, args)) return undefined;
  const callee = formOf(precise, hasFlag(instruction, 'afn'), context);
  if (callee.name === instruction.function?.name || !isSupplied(callee.name, context)) return undefined;

  const partTypes = type.kind === 'struct' ? type.members : [type];
  // A wrong result type is for llc to refuse; a cast would hide it.
  if (callee.result.kind !== 'integer' && !sameType(partTypes[0] ?? type, float)) return undefined;
  const flags = hasFlag(instruction, 'afn') ? 'afn' : '';
  const parts = builder.lanewise(args, (lane) => {
    const widened = lane.map((arg) =>
      arg.type.kind === 'float' ? builder.cast(Op.fpext, arg, wide) : toExponent(builder, arg),
    );
    const results = callLibrary(builder, callee, widened, flags);
    return results.map((result, i) => fitTo(builder, result, scalarOf(partTypes[i] ?? result.type)));
  });
  if (type.kind !== 'struct') return parts[0];
  return parts.reduce((whole, part, i) => builder.list(Op.insertvalue, [whole, part], `, ${i}`), undefinedValue(type));
}

function fitTo(builder: Builder, value: Value, type: Type): Value {
  if (type.kind === 'float') return builder.cast(Op.fptrunc, value, type);
  return builder.cast(type.bits < value.type.bits ? Op.trunc : Op.sext, value, type);
}
