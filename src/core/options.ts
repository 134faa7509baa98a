import type { InlineMode, SimplifyMode } from '../../passes/settings.ts';
import { parseArchitecture } from '../ir/architecture.ts';
import { UsageError } from '../ir/diagnostics.ts';
import type { Plugin } from '../plugin/api.ts';
import { nearNames } from '../support/near-names.ts';

/** The options of a link. Each is the command's flag in camel case. */
export interface LinkOptions {
  /** Flush f32 denormals to zero. If absent, the module's `nvvm-reflect-ftz` flag decides for the library alone. */
  ftz?: boolean;
  /** IEEE f32 division and reciprocal (the default), or approximate ones. */
  precDiv?: boolean;
  /** IEEE f32 square root (the default), or an approximate one. */
  precSqrt?: boolean;
  /** Allow or forbid contraction in the user's code. If absent, the IR's own flags stay. */
  fma?: boolean;
  /** `ftz`, `fma`, approximate division and square root, and the `__nv_fast_*` functions. Specific options beat it. */
  useFastMath?: boolean;
  /** 39 f32 functions, such as `sinf`, `expf` and `powf`, round to nearest for every argument, whichever the library. */
  correctlyRounded?: boolean;
  /** By default `exact`, which changes no bit; `useFastMath` and a call's `afn` make the default `bounded`. */
  simplifyMath?: SimplifyMode;
  /** Add notes on the math calls that were simplified, that `bounded` would simplify, and that widen a float. */
  remarks?: boolean;
  /** Such as `sm_80`, `compute_80` or `sm_90a`. By default the highest `target-cpu` of a function, else `sm_52`. */
  arch?: string;
  /** Values of reflect keys. They beat the other options, for reflection only. */
  reflect?: Readonly<Record<string, number>>;
  /** `auto`, `cuda`, `builtin`, `none`, a file or a toolkit folder. By default `$NVVM_LINK_LIBDEVICE`, else `auto`. */
  libdevice?: string;
  /** Files of further libraries, linked on demand ahead of libdevice. */
  library?: readonly string[];
  /** By default `auto`. */
  inline?: InlineMode;
  /** Only kernels, host-visible globals, `llvm.used` and the names in `keep` stay external. */
  internalize?: boolean;
  /** Names that stay in the output, and stay external. */
  keep?: readonly string[];
  /** Makes an unresolved `__nv_*` call a warning. */
  allowUndefined?: boolean;
  /** Remove debug information. */
  stripDebug?: boolean;
  /** Passes to add: the passes themselves, or the files of JavaScript modules that export them. */
  plugin?: readonly (Plugin | string)[];
  /** Another spelling of `plugin`. Where both are given, these come second. */
  plugins?: readonly (Plugin | string)[];
  /** Run just these passes. With none, the input is read and printed, whatever its target. */
  passes?: readonly string[];
  /** Give the module as a note after each of these passes. */
  printAfter?: readonly string[];
  /** Check the IR after every pass. */
  verifyEach?: boolean;
  /** Add notes on the library, reflect values, functions linked, symbols left undefined and time per pass. */
  verbose?: boolean;
}

/** The options of a link, and of the tools that turn its result into PTX or a cubin. */
export interface CompileOptions extends LinkOptions {
  /** By default `ptx`. */
  emit?: 'ptx' | 'cubin';
  /** Run LLVM's `opt` at this level before llc. By default 0, which does not run it. */
  opt?: 0 | 1 | 2 | 3;
  /** The llc to run. By default one on `PATH` that can read the module and knows the architecture. */
  llc?: string;
  /** Further arguments for llc. */
  llcArg?: readonly string[];
  /** The ptxas to run. By default the one on `PATH`. */
  ptxas?: string;
  /** Further arguments for ptxas, such as `-c` for a cubin that nvlink takes. */
  ptxasArg?: readonly string[];
  /** libnvvm's `-g`. The module's debug information always reaches the PTX; if it has any, this gives ptxas `-g`. */
  deviceDebug?: boolean;
  /** Gives ptxas `-lineinfo`, if the module has debug information. */
  generateLineInfo?: boolean;
  /** The least percentage of its range that a switch must fill to become a jump table; with 101, none does. */
  jumpTableDensity?: number;
}

/** Gives the value in its standard form, or nothing if it is not one that the option takes. */
type Reader = (value: unknown) => unknown;

function isInt32(value: unknown): boolean {
  return typeof value === 'number' && Number.isInteger(value) && value >= -(2 ** 31) && value < 2 ** 32;
}

function where(test: (value: unknown) => boolean): Reader {
  return (value: unknown): unknown => (test(value) ? value : undefined);
}

/** A single item stands for a list of one. */
function listOf(test: (item: unknown) => boolean): Reader {
  return (value: unknown): unknown => ([value].flat().every(test) ? [value].flat() : undefined);
}

function oneOf(...choices: readonly unknown[]): [Reader, string] {
  return [where((value) => choices.includes(value)), `one of ${choices.join(', ')}`];
}

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const SWITCH: [Reader, string] = [
  (value: unknown): unknown => (typeof value === 'boolean' || value === 0 || value === 1 ? Boolean(value) : undefined),
  'true or false',
];
const TEXT: [Reader, string] = [where(isText), 'a string that is not empty'];
const TEXTS: [Reader, string] = [listOf(isText), 'a list of strings that are not empty'];
const PLUGINS: [Reader, string] = [listOf((item) => isText(item) || isObject(item)), 'a list of passes or file names'];

const READERS: Readonly<Record<keyof CompileOptions, [Reader, string]>> = {
  ftz: SWITCH,
  precDiv: SWITCH,
  precSqrt: SWITCH,
  fma: SWITCH,
  useFastMath: SWITCH,
  correctlyRounded: SWITCH,
  simplifyMath: oneOf('off', 'exact', 'bounded'),
  remarks: SWITCH,
  arch: [
    where((value) => typeof value === 'string' && parseArchitecture(value) !== undefined),
    'an architecture such as sm_80, compute_80 or sm_90a',
  ],
  reflect: [
    where((value) => isObject(value) && !(Symbol.iterator in value) && Object.values(value).every(isInt32)),
    'keys with 32-bit integer values',
  ],
  libdevice: TEXT,
  library: TEXTS,
  inline: oneOf('auto', 'library', 'all', 'none'),
  internalize: SWITCH,
  keep: TEXTS,
  allowUndefined: SWITCH,
  stripDebug: SWITCH,
  plugin: PLUGINS,
  plugins: PLUGINS,
  passes: TEXTS,
  printAfter: TEXTS,
  verifyEach: SWITCH,
  verbose: SWITCH,
  emit: oneOf('ptx', 'cubin'),
  opt: oneOf(0, 1, 2, 3),
  llc: TEXT,
  llcArg: TEXTS,
  ptxas: TEXT,
  ptxasArg: TEXTS,
  deviceDebug: SWITCH,
  generateLineInfo: SWITCH,
  jumpTableDensity: [
    where((value) => typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= 101),
    'an integer from 0 to 101',
  ],
};

function isOptionName(key: string): key is keyof CompileOptions {
  return Object.hasOwn(READERS, key);
}

/** Refuses options that contradict each other. */
export function checkConflicts({ correctlyRounded, useFastMath, precDiv, precSqrt, libdevice }: LinkOptions): void {
  if (!correctlyRounded) return;
  const conflicts = [
    useFastMath && '--use-fast-math',
    precDiv === false && '--prec-div=0',
    precSqrt === false && '--prec-sqrt=0',
    libdevice === 'none' && '--libdevice=none',
  ].filter(Boolean);
  if (conflicts.length > 0) throw new UsageError(`--correctly-rounded cannot go with ${conflicts.join(' or ')}`);
}

/** Refuses what a JavaScript caller can get wrong, since a misspelt float option would silently change results. */
export function checkOptions(options: CompileOptions): CompileOptions {
  if (!isObject(options)) throw new UsageError('options must be an object or a list of strings');
  const checked: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(options)) {
    if (!isOptionName(key)) {
      const near = nearNames(key, Object.keys(READERS), 2)[0];
      throw new UsageError(`unknown option '${key}'${near === undefined ? '' : `; did you mean '${near}'?`}`);
    }
    if (value === undefined) continue;
    const [read, wanted] = READERS[key];
    checked[key] = read(value);
    if (checked[key] === undefined) throw new UsageError(`option '${key}' takes ${wanted}`);
  }
  const { plugins, ...rest }: CompileOptions = checked;
  checkConflicts(rest);
  return plugins === undefined ? rest : { ...rest, plugin: [...(rest.plugin ?? []), ...plugins] };
}
