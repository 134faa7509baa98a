/** Runs the table of lowerings on a module. */
import { type Attributes, hasAttribute } from '../../src/ir/attributes.ts';
import { someInstruction } from '../../src/ir/cfg.ts';
import type { Global, IrFunction } from '../../src/ir/globals.ts';
import { flushesDenormals } from '../../src/ir/nvvm.ts';
import { Op } from '../../src/ir/opcodes.ts';
import { liveGlobals } from '../../src/ir/reachability.ts';
import { calleeOf, findCalls, findOperations, rewriteEach } from '../../src/ir/rewriting.ts';
import { sameType, scalarOf, type Type } from '../../src/ir/types.ts';
import type { Instruction } from '../../src/ir/values.ts';
import type { ModuleContext } from '../pass.ts';
import { overloadSuffix, type Target } from './building.ts';
import { LOWERINGS, type Rewrite } from './table.ts';

export type LoweringContext = ModuleContext<'arch' | 'isArchAssumed' | 'keep'>;

/** LLVM 19 brought the first two, and later releases the others. */
const NEW_ATTRIBUTES = ['range', 'initializes', 'captures', 'dead_on_return'];
/** LLVM 22 puts it on most arithmetic intrinsics. */
const ATTRIBUTE_OF_22 = 'nocreateundeforpoison';
const NEW_ADDRESS_FLAGS = /\bnus?w\b/;

/** `candidates` are the functions whose summaries show something that the table may hold. */
export function applyLowerings(
  candidates: readonly IrFunction[],
  { module, importer, options }: LoweringContext,
): void {
  // A new llc does best with the operations themselves, which opt can also fold and vectorise.
  const oldest = oldestReader(module.globals, candidates);
  const rows = LOWERINGS.filter(({ lastRelease }) => lastRelease >= oldest);
  const prepared = rows.flatMap(({ prepare }) => prepare?.(module) ?? []);
  const rewrites = rows
    .flatMap((row) => row.rewrites)
    .map((rewrite) => ({ ...rewrite, isCalled: calleeTestFor(rewrite) }));
  const arch = options.isArchAssumed ? 0 : options.arch.number;
  // Dead code is no reason to open a library.
  let live: Set<Global> | undefined;
  const isLive = ({ symbol }: IrFunction): boolean => {
    live ??= liveGlobals(module, options.keep);
    return live.has(symbol);
  };
  // A symbol may stand for a new function by now.
  for (const fn of new Set([...candidates, ...prepared].flatMap(({ symbol }) => symbol.asFunction ?? []))) {
    const target: Target = {
      arch,
      flushes: flushesDenormals(fn),
      provides: (name) => isLive(fn) && importer.provides(name),
    };
    for (const { operation, isCalled, lower } of rewrites) {
      const found = [...(operation ? findOperations(fn, operation) : []), ...findCalls(fn, isCalled)];
      rewriteEach(module, found.filter(isLowerable), (instruction, builder) => lower(instruction, builder, target));
    }
  }
}

/** A module has few intrinsics and many calls of them, so each name is matched once. */
function calleeTestFor({ intrinsic }: Rewrite): (callee: Global) => boolean {
  const known = new Map<Global, boolean>();
  return (callee) => {
    if (intrinsic === undefined) return false;
    if (!known.has(callee)) known.set(callee, callee.name.startsWith('llvm.') && intrinsic.test(describe(callee)));
    return known.get(callee) === true;
  };
}

/** As a rewrite's `intrinsic` sees it. */
function describe({ name, asFunction: fn }: Global): string {
  const first = fn?.valueType.members[0];
  const stem = name.slice('llvm.'.length).replace(/\.v\d+/g, '.');
  if (fn === undefined || first === undefined || !stem.endsWith(`.${overloadSuffix(scalarOf(first))}`)) return stem;
  const letterOf = (type: Type): string => {
    if (sameType(type, first)) return 'x';
    if (type.kind === 'struct') return `{${type.members.map(letterOf).join('')}}`;
    const { kind } = scalarOf(type);
    return kind === 'float' ? 'f' : kind !== 'integer' ? '?' : type.length === first.length ? 'i' : 'n';
  };
  return `${stem} ${[fn.returnType, ...fn.valueType.members].map(letterOf).join('')}`;
}

/** Scalable vectors, which PTX lacks, and calls that do not fit their callee are left for llc to refuse. */
function isLowerable(instruction: Instruction): boolean {
  const [{ call, operands }, callee] = [instruction, calleeOf(instruction)];
  if (call !== undefined && callee !== undefined && !sameType(call.signature, callee.valueType)) return false;
  return ![instruction, ...operands].some(({ type }) => type.isScalable);
}

/** A release of LLVM that is needed to read the module. Only the bodies of `functions` are looked at. */
function oldestReader(globals: readonly Global[], functions: readonly IrFunction[]): number {
  if (globals.some(({ asFunction: fn }) => fn !== undefined && hasAttribute(fn.attributes, ATTRIBUTE_OF_22))) return 22;
  return globals.some(hasNewAttribute) || functions.some((fn) => someInstruction(fn, hasNewSyntax)) ? 19 : 14;
}

function hasNewAttribute({ asFunction: fn }: Global): boolean {
  const isNew = (list: Attributes): boolean =>
    list.length > 0 && NEW_ATTRIBUTES.some((name) => hasAttribute(list, name));
  return fn !== undefined && (isNew(fn.returnAttributes) || fn.parameters.some(({ attributes }) => isNew(attributes)));
}

function hasNewSyntax({ opcode, flags }: Instruction): boolean {
  return opcode === Op.debugRecord || (opcode === Op.getelementptr && NEW_ADDRESS_FLAGS.test(flags));
}
