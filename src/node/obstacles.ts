/**
 * What no llc can compile, and no lowering mends. Where IR is emitted these are warnings, since a later tool may cope.
 * Where we run llc they take the place of its abort; it is still tried, since it may fold the operation away.
 */

import { placeOf } from '../../passes/pass.ts';
import { type Diagnostic, diagnostic, showName } from '../ir/diagnostics.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { Op } from '../ir/opcodes.ts';
import { calleeOf, findCalls, findOperations } from '../ir/rewriting.ts';
import { collectGlobals, type Operation } from '../ir/summary.ts';
import { scalarOf, type Type } from '../ir/types.ts';

type Severity = Diagnostic['severity'];

const ARITHMETIC = /^(fadd|fsub|fmul|fdiv|frem|fcmp|fpext|fptrunc|fpto[su]i|[su]itofp|atomicrmw)$/;
const LONG_FLOAT_INTRINSIC = /^llvm\..*(f80|f128)\b/;
/** These only move or test bits. */
const BITWISE_INTRINSIC = /^llvm\.(fabs|copysign|is\.fpclass|masked|ssa\.copy|arithmetic\.fence|vector\.(?!reduce))/;
const MOST_NAMES_SHOWN = 3;

export function obstaclesIn(module: Module, severity: Severity): Diagnostic[] {
  return [...longFloatArithmetic(module, severity), ...circularInitializers(module, severity)];
}

const isLongFloat = ({ kind, bits }: Type): boolean => bits > 64 && kind === 'float';

function isLongFloatOperation({ opcode, type, operandType }: Operation): boolean {
  return (isLongFloat(type) || isLongFloat(operandType)) && ARITHMETIC.test(opcode.name);
}

/** One message for each function. */
function longFloatArithmetic(module: Module, severity: Severity): Diagnostic[] {
  const intrinsics = new Set(
    module.globals.filter(({ name }) => LONG_FLOAT_INTRINSIC.test(name) && !BITWISE_INTRINSIC.test(name)),
  );
  const isArithmetic = (callee: Global): boolean => intrinsics.has(callee);
  return module.definitions.flatMap((fn: IrFunction) => {
    const found =
      findOperations(fn, isLongFloatOperation).find(
        ({ opcode, flags }) => opcode !== Op.atomicrmw || !flags.endsWith('xchg'),
      ) ?? (intrinsics.size > 0 ? findCalls(fn, isArithmetic).at(0) : undefined);
    const type = found && [found, ...found.operands].map((value) => scalarOf(value.type)).find(isLongFloat);
    if (found === undefined || type === undefined) return [];
    const operation = showName(calleeOf(found)?.name ?? found.opcode.name);
    const message = `${showName(fn.name)} computes ${operation} on ${type.text}, for which PTX has no arithmetic; use double`;
    return diagnostic(severity, message, placeOf(fn, found));
  });
}

/** The variables whose addresses an initializer holds. */
function variablesHeldBy({ entity }: Global): Global[] {
  const operand = entity?.kind === 'function' ? undefined : entity?.operand;
  if (operand === undefined || (operand.kind === 'constant' && operand.operands.length === 0)) return [];
  const held = new Set<Global>();
  collectGlobals(operand, held);
  return [...held].filter((global) => global.asFunction === undefined);
}

/** PTX defines a variable before any use of it. A search in depth, without recursion, reports each ring that it closes. */
function circularInitializers(module: Module, severity: Severity): Diagnostic[] {
  const found: Diagnostic[] = [];
  const reported = new Set<Global>();
  const seen = new Set<Global>();
  const depths = new Map<Global, number>();
  const path: { variable: Global; held: Global[] }[] = [];
  const enter = (variable: Global): void => {
    seen.add(variable);
    depths.set(variable, path.length);
    path.push({ variable, held: variablesHeldBy(variable) });
  };
  for (const root of module.globals) {
    if (root.entity?.kind === 'variable' && !seen.has(root)) enter(root);
    for (let top = path.at(-1); top !== undefined; top = path.at(-1)) {
      const next = top.held.pop();
      const depth = next && depths.get(next);
      if (next === undefined) {
        depths.delete(top.variable);
        path.pop();
      } else if (!seen.has(next)) enter(next);
      else if (depth !== undefined && !reported.has(next)) {
        reported.add(next);
        const others = path
          .slice(depth + 1, depth + 1 + MOST_NAMES_SHOWN)
          .map(({ variable }) => showName(variable.name));
        const more = path.length - depth - 1 - others.length;
        const through =
          others.length === 0 ? '' : `, through ${others.join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
        const message =
          `the initial value of ${showName(next.name)} holds its own address${through}, which llc cannot write as PTX; ` +
          'store the address from a kernel, or hold an index in its place';
        found.push(diagnostic(severity, message, next));
      }
    }
  }
  return found;
}
