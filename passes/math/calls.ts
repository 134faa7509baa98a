/** Which calls are known to mean what the catalog says. */
import { type LibraryFunction, libraryFunction } from '../../src/catalog/index.ts';
import { hasAttribute } from '../../src/ir/attributes.ts';
import { someInstruction } from '../../src/ir/cfg.ts';
import { hasFlag } from '../../src/ir/flags.ts';
import type { Global, IrFunction } from '../../src/ir/globals.ts';
import { Op, type Opcode } from '../../src/ir/opcodes.ts';
import { sameType } from '../../src/ir/types.ts';
import type { Instruction } from '../../src/ir/values.ts';
import type { ModuleContext } from '../pass.ts';
import type { SimplifyMode } from '../settings.ts';

export type Context = ModuleContext<'simplifyMath' | 'remarks' | 'useFastMath' | 'reflect' | 'inline' | 'keep'>;

/** `--correctly-rounded` has turned `__nv_NAME` into this and NAME. */
export const ROUNDED_PREFIX = '__nvl_cr_';

export interface Meaning {
  readonly entry: LibraryFunction;
  /** The linked definition. */
  readonly callee: IrFunction;
  readonly isRounded: boolean;
  readonly isFast: boolean;
  /** It, or a function that it calls, has more than one block. */
  readonly hasBranches: boolean;
}

export interface MathCall extends Meaning {
  readonly instruction: Instruction;
  readonly mode: SimplifyMode;
}

/** What is known of one function's math calls. */
export interface Calls {
  readonly known: ReadonlyMap<Instruction, MathCall>;
  /** The instructions that nothing needs. */
  readonly unused: ReadonlySet<Instruction>;
  /** Whether a call will be inlined and has branches. */
  readonly branches: (call: MathCall) => boolean;
}

const HANDS_OFF = ['strictfp', 'nobuiltin', 'optnone', 'no-builtins'];
const MEMORY_EFFECTS: ReadonlySet<Opcode> = new Set([Op.atomicrmw, Op.cmpxchg, Op.fence]);
const INTRINSIC_WITH_EFFECT =
  /^llvm\.((debug)?trap|read|nvvm\.(read|shfl|vote|match|redux|activemask|bar|membar|fence|atomic|exit))/;

export class MathCalls {
  private readonly context: Context;
  private readonly meanings = new Map<Global, Meaning | undefined>();

  constructor(context: Context) {
    this.context = context;
  }

  areIn(fn: IrFunction): boolean {
    if (![...fn.summary.calls.keys()].some((callee) => this.meaningOf(callee))) return false;
    return !HANDS_OFF.some((name) => hasAttribute(fn.attributes, name));
  }

  recognize(instruction: Instruction, caller: IrFunction): MathCall | undefined {
    const { opcode, operands, call } = instruction;
    const meaning = opcode === Op.call && operands[0].kind === 'global' ? this.meaningOf(operands[0]) : undefined;
    if (meaning === undefined || call === undefined || !sameType(call.signature, meaning.callee.valueType))
      return undefined;
    if (call.bundles.length > 0 || call.tail === 'musttail') return undefined;
    if (HANDS_OFF.some((name) => hasAttribute(call.attributes, name))) return undefined;
    const cName = meaning.entry.name.slice('__nv_'.length);
    if (hasAttribute(caller.attributes, `no-builtin-${cName}`)) return undefined;
    const mode = this.context.options.simplifyMath ?? (hasFlag(instruction, 'afn') ? 'bounded' : 'exact');
    const { entry, callee, isRounded, isFast, hasBranches } = meaning;
    return { entry, callee, isRounded, isFast, hasBranches, instruction, mode };
  }

  private meaningOf(global: Global): Meaning | undefined {
    if (global.origin !== 'libdevice') return undefined;
    if (!this.meanings.has(global)) this.meanings.set(global, this.describe(global));
    return this.meanings.get(global);
  }

  private describe({ name, asFunction: callee }: Global): Meaning | undefined {
    const entry = libraryFunction(name.replace(ROUNDED_PREFIX, '__nv_'));
    if (entry === undefined || callee?.isDeclaration !== false || this.context.importer.isNoBuiltin(name))
      return undefined;
    const reached = functionsReached(callee);
    if (reached === undefined || !reached.every((fn) => this.isStateless(fn))) return undefined;
    return {
      entry,
      callee,
      isRounded: name.startsWith(ROUNDED_PREFIX),
      isFast: entry.name === `__nv_fast_${entry.operation}f`,
      hasBranches: reached.some(({ blocks }) => blocks.length > 1),
    };
  }

  /** A file that is given as libdevice may hold any code at all. */
  private isStateless(fn: IrFunction): boolean {
    if (this.context.libdeviceKind() !== 'file') return true;
    const { operations, addresses } = fn.summary;
    return (
      !operations.some(({ opcode }) => MEMORY_EFFECTS.has(opcode)) &&
      [...addresses].every(({ entity }) => entity?.kind === 'variable' && entity.isConstant) &&
      !someInstruction(fn, callsWithEffect)
    );
  }
}

/** Nothing if one of them is not libdevice's, as where the user has replaced a function that another calls. */
function functionsReached(root: IrFunction): IrFunction[] | undefined {
  const reached = new Set([root]);
  for (const { summary } of reached) {
    for (const { name, origin, asFunction: callee } of summary.calls.keys()) {
      if (name.startsWith('llvm.')) continue;
      if (origin !== 'libdevice' || callee?.isDeclaration !== false) return undefined;
      reached.add(callee);
    }
  }
  return [...reached];
}

function callsWithEffect({ opcode, operands: [callee] }: Instruction): boolean {
  if (opcode !== Op.call) return false;
  if (callee.kind === 'global') return INTRINSIC_WITH_EFFECT.test(callee.name);
  return callee.kind !== 'constant' || !callee.text.startsWith('asm "');
}
