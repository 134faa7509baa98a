/** The built-in libdevice, as IR text that is written on demand. */

import { bessel } from './bessel/index.ts';
import { type Builtin, define, type Emitted, findShared, type LibrarySymbol, signatureOf } from './builder/symbols.ts';
import { convert } from './convert/index.ts';
import { errorGamma } from './error-gamma/index.ts';
import { expLog } from './exp-log/index.ts';
import { fast } from './fast/index.ts';
import { floatBitsFamily } from './float-bits/index.ts';
import { hyperbolic } from './hyperbolic/index.ts';
import { integer } from './integer/index.ts';
import { loadSimplified } from './lazy.ts';
import { powerRoot } from './power-root/index.ts';
import { pow } from './power-root/pow.ts';
import { roundedArithmetic } from './rounded-arithmetic/index.ts';
import { trig } from './trig/index.ts';

export { loadSimplified };

export interface BuiltinInfo {
  readonly name: string;
  /** The function's LLVM type, with typed pointers. */
  readonly signature: string;
  readonly family: string;
  readonly meaning: string;
  readonly bound: string;
}

const FAMILIES: Readonly<Record<string, readonly Builtin[]>> = {
  trig,
  hyperbolic,
  'exp-log': expLog,
  'power-root': [...pow, ...powerRoot],
  'error-gamma': errorGamma,
  bessel,
  fast,
  'float-bits': floatBitsFamily,
  'rounded-arithmetic': roundedArithmetic,
  convert,
  integer,
};

const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.values(FAMILIES)
    .flat()
    .map((builtin: Builtin): [string, Builtin] => [builtin.name, builtin]),
);

const DUMP_HEADER = `target datalayout = "e-p:64:64:64-i1:8:8-i8:8:8-i16:16:16-i32:32:32-i64:64:64-i128:128:128-f32:32:32-f64:64:64-v16:16:16-v32:32:32-v64:64:64-v128:128:128-n16:32:64"
target triple = "nvptx64-nvidia-cuda"`;

// The builder's own metadata takes the first few numbers.
const DUMP_FOOTER = '!nvvmir.version = !{!9}\n!9 = !{i32 2, i32 0}\n';

function describe(builtin: Builtin, family: string): BuiltinInfo {
  const { name, meaning, bound } = builtin;
  const boundText = typeof bound === 'string' ? bound : `${bound} ulp`;
  return { name, signature: signatureOf(builtin), family, meaning, bound: boundText };
}

/** Every public function, in order of name. */
export function listBuiltins(): readonly BuiltinInfo[] {
  return Object.entries(FAMILIES)
    .flatMap(([family, members]: [string, readonly Builtin[]]): BuiltinInfo[] =>
      members.map((builtin: Builtin): BuiltinInfo => describe(builtin, family)),
    )
    .sort((a: BuiltinInfo, b: BuiltinInfo): number => (a.name < b.name ? -1 : 1));
}

const OWN_PREFIX = '__nvl_own_';

/** `__nvl_own_NAME` is this library's `__nv_NAME`, for use beside another libdevice or the user's own definition. */
function findOwn(symbol: string): LibrarySymbol | undefined {
  const name = symbol.slice(OWN_PREFIX.length);
  const builtin = BUILTINS.get(`__nv_${name}`);
  return builtin && define({ ...builtin, name, prefix: OWN_PREFIX, body: builtin.expand });
}

/** The symbols that `--simplify-math` calls, which are made when they are asked for. */
function findGenerated(name: string): LibrarySymbol | undefined {
  if (name.startsWith(OWN_PREFIX)) return findOwn(name);
  return name.startsWith('__nvl_rule_') ? loadSimplified().findExpansion(name) : undefined;
}

/** A module that defines one function, helper or table, and declares whatever that uses. */
export function emitBuiltin(name: string, opaquePointers: boolean): string | undefined {
  const emitted = (BUILTINS.get(name) ?? findShared(name) ?? findGenerated(name))?.emit({
    opaquePointers,
    linkage: '',
  });
  return emitted && `${[emitted.definition, ...emitted.requirements.values()].join('\n')}\n`;
}

/** The whole library as one typed-pointer module, which can stand in for NVIDIA's file. */
export function dumpBuiltins(): string {
  const definitions = new Map<string, string>();
  const declarations = new Map<string, string>();
  const include = (name: string, { definition, requirements }: Emitted): void => {
    definitions.set(name, definition);
    for (const [required, line] of requirements) {
      const symbol = findShared(required);
      if (!symbol) declarations.set(required, line);
      else if (!definitions.has(required))
        include(required, symbol.emit({ opaquePointers: false, linkage: 'internal ' }));
    }
  };
  for (const [name, builtin] of BUILTINS) include(name, builtin.emit({ opaquePointers: false, linkage: '' }));
  return [DUMP_HEADER, ...definitions.values(), [...declarations.values()].join('\n'), DUMP_FOOTER].join('\n\n');
}
