import type { Builder } from '../ir/builder.ts';
import { undefinedValue } from '../ir/constants.ts';
import { type Diagnostic, diagnostic, LinkError, showName } from '../ir/diagnostics.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { Op } from '../ir/opcodes.ts';
import { calleeOf, findCalls, rewriteEach } from '../ir/rewriting.ts';
import { elementOf, sameType, type Type } from '../ir/types.ts';
import type { Instruction, Value } from '../ir/values.ts';

/** Pointers convert, and so do structs that differ only in their names or pointers. */
function isConvertible(from: Type, to: Type, depth = 0): boolean {
  if (sameType(from, to) || (from.kind === 'pointer' && to.kind === 'pointer')) return true;
  if (from.kind !== 'struct' || to.kind !== 'struct' || from.isPacked !== to.isPacked || depth > 8) return false;
  if (from.members.length !== to.members.length) return false;
  return from.members.every((member, i) => isConvertible(member, to.members[i], depth + 1));
}

function convert(builder: Builder, value: Value, type: Type): Value {
  if (sameType(value.type, type)) return value;
  if (type.kind === 'pointer') return builder.castPointer(value, type);
  return type.members.reduce((whole: Value, member: Type, i: number) => {
    const part = convert(builder, builder.list(Op.extractvalue, [value], `, ${i}`), member);
    return builder.list(Op.insertvalue, [whole, part], `, ${i}`);
  }, undefinedValue(type));
}

/** Whether a call of type `called` can be turned into one of type `defined`. */
export function isAdaptable(called: Type, defined: Type): boolean {
  return (
    called.isVariadic === defined.isVariadic &&
    called.members.length === defined.members.length &&
    called.members.every((member, i) => isConvertible(member, defined.members[i])) &&
    isConvertible(elementOf(defined), elementOf(called))
  );
}

/** The name of the function that a mismatched call probably means. */
export type Suggester = (callee: IrFunction, called: Type) => string | undefined;

/** Fits the calls of functions that came from elsewhere to their definitions, or fails with all that do not fit. */
export function adaptCalls(module: Module, callees: ReadonlySet<Global>, suggest?: Suggester): void {
  if (callees.size === 0) return;
  const errors = new Map<string, Diagnostic[]>();
  const differs = (instruction: Instruction): boolean => {
    const { call, operands } = instruction;
    const callee = call && calleeOf(instruction);
    if (call === undefined || callee === undefined) return false;
    const isDirect = operands[0] === callee.symbol && sameType(call.signature, callee.valueType);
    return !isDirect || call.convention !== callee.convention;
  };
  for (const fn of module.definitions) {
    const calls = findCalls(fn, (global) => callees.has(global)).filter(differs);
    rewriteEach(module, calls, (instruction, builder) => {
      const callee = calleeOf(instruction);
      const call = instruction.call;
      if (callee === undefined || call === undefined) return undefined;
      const signature = callee.valueType;
      if (!isAdaptable(call.signature, signature)) {
        const key = `${callee.name} ${call.signature.text}`;
        if (!errors.has(key)) errors.set(key, mismatch(fn, instruction, call.signature, callee, suggest));
        return undefined;
      }
      const args = instruction.operands
        .slice(1)
        .map((arg, i) => convert(builder, arg, signature.members[i] ?? arg.type));
      // An attribute such as `byval(T)` must name the type that the definition does.
      const argumentAttributes = call.argumentAttributes.map((list, i) =>
        args[i] === instruction.operands[i + 1] ? list : callee.parameters[i].attributes,
      );
      const adapted = builder.call(callee.symbol, signature, args, {
        ...call,
        convention: callee.convention,
        argumentAttributes,
      });
      adapted.flags = instruction.flags;
      return convert(builder, adapted, instruction.type);
    });
  }
  if (errors.size > 0) throw new LinkError([...errors.values()].flat());
}

function mismatch(
  caller: IrFunction,
  call: Instruction,
  called: Type,
  callee: IrFunction,
  suggest?: Suggester,
): Diagnostic[] {
  const likely = suggest?.(callee, called);
  const message =
    `${showName(callee.name)} is called as ${showName(called.text)} but defined as ${showName(callee.valueType.text)}` +
    (likely === undefined ? '' : `; did you mean ${showName(likely)}?`);
  const error = diagnostic('error', message, { source: caller.symbol.source, position: call.position });
  if (callee.symbol.origin === 'libdevice') return [error];
  return [error, diagnostic('note', 'the definition is here', callee.symbol)];
}
