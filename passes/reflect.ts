/** Replaces each reflect call with the value of its key, and leaves the branches on it to `fold`. */

import { expressionOpcode, integerConstant, integerValue, stringValue } from '../src/ir/constants.ts';
import { diagnostic, showName } from '../src/ir/diagnostics.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import { readable } from '../src/ir/names.ts';
import { Op } from '../src/ir/opcodes.ts';
import { calleeOf, findCalls, rewriteEach } from '../src/ir/rewriting.ts';
import { I8, type Type } from '../src/ir/types.ts';
import type { Instruction, Value } from '../src/ir/values.ts';
import { ARCH_IS_ASSUMED_KEY } from '../src/support/reflect-keys.ts';
import { type PassContext, placeOf } from './pass.ts';

const REFLECT_NAMES = new Set(['__nvvm_reflect', '__nvvm_reflect_ocl', 'llvm.nvvm.reflect']);
/** Only unreachable code can make a longer chain of casts, by closing it to a ring. */
const LONGEST_CAST_CHAIN = 100;

type Context = PassContext<'reflect' | 'arch' | 'isArchAssumed'>;

export function reflect(fn: IrFunction, context: Context): void {
  const calls = findCalls(fn, ({ name }) => REFLECT_NAMES.has(name));
  rewriteEach(context.module, calls, (call) => resolve(fn, call, context));
}

function resolve(fn: IrFunction, call: Instruction, { options, report }: Context): Value | undefined {
  const key = call.operands.length === 2 ? constantString(call.operands[1]) : undefined;
  if (key === undefined || call.type.kind !== 'integer') {
    const message =
      key === undefined
        ? 'the key of a reflect call must be a constant string that is not empty'
        : `a reflect call gives an integer, not '${call.type.text}'`;
    report(diagnostic('error', message, placeOf(fn, call)));
    return undefined;
  }
  const value = key === ARCH_IS_ASSUMED_KEY ? Number(options.isArchAssumed) : options.reflect.get(key);
  if (value === undefined) {
    const message = `unknown reflect key ${showName(key)} gives 0; set it with --reflect ${readable(key)}=N`;
    report(diagnostic('warning', message, placeOf(fn, call)));
  } else if (key === '__CUDA_ARCH' && options.isArchAssumed && fn.symbol.origin !== 'libdevice') {
    const message = `__CUDA_ARCH is asked for but no architecture is known, so ${options.arch.name} is assumed; pass --arch`;
    report(diagnostic('warning', message, placeOf(fn, call)));
  }
  return integerConstant(call.type, value ?? 0);
}

/** The conversions to a generic pointer that CUDA 6 wrote as calls. */
export function isAddressConversion(instruction: Instruction): boolean {
  return /^llvm\.nvvm\.ptr\.\w+\.to\.gen/.test(calleeOf(instruction)?.name ?? '');
}

/** The C string that a pointer is known to point to. */
function constantString(pointer: Value): string | undefined {
  let offset = 0;
  let value = pointer;
  for (let step = 0; step < LONGEST_CAST_CHAIN; step++) {
    if (value.kind === 'global') return stringAt(value, offset);
    if (value.kind !== 'instruction' && value.kind !== 'constant') break;
    const operands = value.operands;
    const opcode = value.kind === 'instruction' ? value.opcode.name : expressionOpcode(value);
    if (opcode === Op.getelementptr.name) {
      offset += byteOffset(value.elementType, operands.slice(1));
    } else if (value.kind === 'instruction' && isAddressConversion(value)) {
      value = operands[1] ?? value;
      continue;
    } else if (opcode !== Op.bitcast.name && opcode !== Op.addrspacecast.name) break;
    value = operands[0];
  }
  return undefined;
}

/** NaN where it is not known. */
function byteOffset(stepsOver: Type | undefined, indices: readonly Value[]): number {
  const numbers = indices.map((index) => Number(integerValue(index) ?? Number.NaN));
  if (numbers.every((index) => index === 0)) return 0;
  if (stepsOver === I8) return numbers[0];
  return stepsOver?.kind === 'array' && stepsOver.element === I8 && numbers[0] === 0 ? numbers[1] : Number.NaN;
}

function stringAt({ entity }: Global, offset: number): string | undefined {
  if (entity?.kind !== 'variable' || !entity.isConstant || !(offset >= 0)) return undefined;
  let initializer = entity.operand;
  // rustc wraps its strings in a struct.
  while (initializer?.kind === 'constant' && initializer.type.kind === 'struct') initializer = initializer.operands[0];
  const isByteList = initializer?.kind === 'constant' && initializer.type.element === I8;
  const codes = isByteList && initializer?.kind === 'constant' ? initializer.operands.map(integerValue) : [];
  if (codes.includes(undefined)) return undefined;
  const text = stringValue(initializer) ?? Buffer.from(codes.map(Number)).toString('latin1');
  return text.slice(offset).split('\0')[0] || undefined;
}
