/** Runs the table of lowerings on a module. */
import { type Attributes, hasAttribute } from '../../src/ir/attributes.ts';
import { someInstruction } from '../../src/ir/cfg.ts';
import type { Global, IrFunction } from '../../src/ir/globals.ts';
import { flushesDenormals } from '../../src/ir/nvvm.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { liveGlobals } from '../../src/ir/reachability.ts';
import { findCalls, findOperations, rewriteEach } from '../../src/ir/rewriting.ts';
import type { Instruction } from '../../src/ir/values.ts';
import type { ModuleContext } from '../pass.ts';
import type { Target } from './building.ts';
import { LOWERINGS, type Rewrite } from './table.ts';

export type LoweringContext = ModuleContext<'arch' | 'isArchAssumed' | 'keep'>;

/** LLVM 19 brought the first two, and later releases the others. */
const NEW_ATTRIBUTES = ['range', 'initializes', 'captures', 'dead_on_return'];
const NEW_ADDRESS_FLAGS = /\bnus?w\b/;

/** `candidates` are the functions whose summaries show something that the table may hold. */
export function applyLowerings(
  candidates: readonly IrFunction[],
  { module, importer, options }: LoweringContext,
): void {
  // Dead code is no reason to open a library.
  const live = liveGlobals(module, options.keep);
  const functions = candidates.filter(({ symbol }) => live.has(symbol));
  // A new llc does best with the operations themselves, which opt can also fold and vectorise.
  const needsLlvm19 = [...live].some(hasNewAttribute) || functions.some((fn) => someInstruction(fn, hasNewSyntax));
  const rows = LOWERINGS.filter(({ lastRelease }) => !needsLlvm19 || lastRelease >= 19);
  const prepared = rows.flatMap(({ prepare }) => prepare?.(module) ?? []);
  const rewrites = rows.flatMap((row) => row.rewrites);
  const arch = options.isArchAssumed ? 0 : options.arch.number;
  // A symbol may stand for a new function by now.
  for (const fn of new Set([...functions, ...prepared].flatMap(({ symbol }) => symbol.asFunction ?? []))) {
    const target: Target = { arch, flushes: flushesDenormals(fn), provides: (name) => importer.provides(name) };
    for (const rewrite of rewrites) {
      const { operation, lower } = rewrite;
      const found = [
        ...(operation ? findOperations(fn, operation) : []),
        ...findCalls(fn, (callee) => names(rewrite, callee)),
      ];
      rewriteEach(module, found.filter(isLowerable), (instruction, builder) => lower(instruction, builder, target));
    }
  }
}

function names({ intrinsic }: Rewrite, { name }: Global): boolean {
  return name.startsWith('llvm.') && intrinsic?.test(name.slice('llvm.'.length).replace(/\.v\d+/g, '.')) === true;
}

/** PTX has no scalable vectors, so they are left for llc to refuse. */
function isLowerable({ type, operands }: Instruction): boolean {
  return !type.isScalable && !operands.some((operand) => operand.type.isScalable);
}

function hasNewAttribute({ asFunction: fn }: Global): boolean {
  const isNew = (list: Attributes): boolean =>
    list.length > 0 && NEW_ATTRIBUTES.some((name) => hasAttribute(list, name));
  return fn !== undefined && (isNew(fn.returnAttributes) || fn.parameters.some(({ attributes }) => isNew(attributes)));
}

function hasNewSyntax({ opcode, flags }: Instruction): boolean {
  return opcode === Op.debugRecord || (opcode === Op.getelementptr && NEW_ADDRESS_FLAGS.test(flags));
}
