/**
 * Turns the math that llc cannot compile, or compiles wrongly, into calls to libdevice: LLVM's math intrinsics, `frem`
 * and undefined C names. Vectors go lane by lane, half and bfloat through f32. Also picks the fast forms. Whatever no
 * library could supply is left as it is.
 */
import {
  functionFor,
  functionForCName,
  intrinsicOperation,
  type LibraryFunction,
  libraryFunction,
} from '../src/catalog/index.ts';
import type { Builder } from '../src/ir/builder.ts';
import { castPointerConstant, undefinedValue } from '../src/ir/constants.ts';
import { hasFlag } from '../src/ir/flags.ts';
import { replaceGlobals } from '../src/ir/global-uses.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import { Op } from '../src/ir/opcodes.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import { calleeOf, findCalls, findOperations, rewriteEach } from '../src/ir/rewriting.ts';
import { mentions, type Operation } from '../src/ir/summary.ts';
import { BFLOAT, DOUBLE, FLOAT, HALF, sameType, scalarOf, type Type } from '../src/ir/types.ts';
import type { Instruction, Value } from '../src/ir/values.ts';
import { isAdaptable } from '../src/link/calls.ts';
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
  if (!options.useFastMath && !module.globals.some(meaningOf) && !module.definitions.some(hasWork)) return;

  // Dead code is no reason to open a library.
  const live = liveGlobals(module, options.keep);
  routeCNames([...live], context);
  for (const fn of module.definitions.filter(({ symbol }) => live.has(symbol) && symbol.origin !== 'libdevice')) {
    const routed = [...findOperations(fn, isRemainder), ...findCalls(fn, isIntrinsic)];
    rewriteEach(module, routed, (instruction, builder) => routeOperation(instruction, builder, context));
    if (options.useFastMath) useFastForms(fn, context);
  }
}

/** The library function that an undefined C function means. */
function meaningOf({ name, linkage, asFunction: fn }: Global): LibraryFunction | undefined {
  return fn?.isDeclaration && linkage === 'external' ? functionForCName(name, fn.valueType) : undefined;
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
    const name = meaningOf(declaration)?.name;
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
  rewriteEach(context.module, calls, (call, builder) => {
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
  // The fast `pow` is wrong, not just inexact, for a negative base.
  const mayApproximate =
    hasFlag(instruction, 'afn') && operation !== 'pow' && !isCorrectlyRounded(precise.name, context);
  const callee = (mayApproximate ? fastFormOf(precise.name, context) : undefined) ?? precise;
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
