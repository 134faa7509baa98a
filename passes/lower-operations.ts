/**
 * Rewrites the arithmetic that some llc from 14 to 22 cannot compile or gets wrong, by the table in `lowering/table.ts`.
 * This file only picks the functions that may have any, so that other links load none of that.
 */
import type { Global } from '../src/ir/globals.ts';
import { Op } from '../src/ir/opcodes.ts';
import { mentions, type Operation } from '../src/ir/summary.ts';
import { BFLOAT, I1, scalarOf, type Type } from '../src/ir/types.ts';
import type { LoweringContext } from './lowering/apply.ts';
import { loadLowerings } from './lowering/lazy.ts';

const SUSPECT_INTRINSIC = /^llvm\.(?:m..imum|canonicalize|fpto|smul\.with|.cmp\.|.div\.fix|vector\.reduce\.f|.*bf16$)/;

function isSuspect({ opcode, type, operandType }: Operation): boolean {
  if (type === BFLOAT || operandType === BFLOAT) return true;
  if (type.bits <= 64 && operandType.bits <= 64) return type === I1 && (opcode === Op.fptosi || opcode === Op.fptoui);
  return type.kind !== operandType.kind ? opcode.shape === 'cast' : /div|rem/.test(opcode.name);
}

/** As a parameter or a result. */
function isSuspectType(type: Type): boolean {
  const lane = scalarOf(type);
  const { bits } = lane;
  return (
    lane === BFLOAT || (bits & (bits - 1)) !== 0 || bits === 2 || bits === 4 || (bits === 128 && type.kind === 'vector')
  );
}

export function lowerOperations(context: LoweringContext): void {
  const { module } = context;
  const intrinsics = new Set(module.globals.filter(({ name }) => SUSPECT_INTRINSIC.test(name)));
  const isIntrinsic = (global: Global): boolean => intrinsics.has(global);
  const candidates = module.definitions.filter(
    ({ summary, valueType, returnType }) =>
      summary.operations.some(isSuspect) ||
      valueType.members.some(isSuspectType) ||
      isSuspectType(returnType) ||
      (intrinsics.size > 0 && mentions(summary, isIntrinsic)),
  );
  if (candidates.length > 0) loadLowerings().applyLowerings(candidates, context);
}
