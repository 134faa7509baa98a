import { type Diagnostic, diagnostic, fail, LinkError, wholeFile } from '../ir/diagnostics.ts';
import type { Global } from '../ir/globals.ts';
import type { Module, ReadOptions } from '../ir/module.ts';
import { FTZ_FLAG, overrideModuleFlag } from '../ir/nvvm.ts';
import { adaptCalls } from './calls.ts';
import { unifyDebugFormat } from './debug-format.ts';
import type { Host } from './host.ts';
import type { Input } from './input.ts';
import { isLibdevice } from './library.ts';
import { isKnownLibdevice } from './library-cache.ts';
import { mergeModule } from './merge.ts';
import { readModule } from './read-module.ts';
import { clashingStructs } from './struct-names.ts';
import { gpuMachineOf } from './target.ts';

const DEFAULT_TRIPLE = 'nvptx64-nvidia-cuda';
/** Below this, printing everything afresh costs little, and gives output that does not depend on layout. */
const LARGE_INPUT_BYTES = 1024 * 1024;

export interface LoadOptions {
  readonly opaquePointers: boolean;
  /** Take any target, and libdevice as the module that it is. */
  readonly onlyPrints: boolean;
  /** The option, which settles a dispute between the modules' flags. */
  readonly ftz: boolean | undefined;
  /** Few functions will be changed, so the rest of a large input can be copied as it is written. */
  readonly mayKeepText: boolean;
  readonly isBodyNeeded: ReadOptions['isBodyNeeded'];
}

export interface Loaded {
  readonly module: Module;
  /** The inputs that turned out to be libdevice. */
  readonly libdevices: readonly Input[];
  readonly warnings: readonly Diagnostic[];
}

interface Part {
  readonly input: Input;
  readonly module: Module;
}

/** Reads the inputs and merges them into one module. */
export function loadInputs(inputs: readonly Input[], options: LoadOptions, host: Host): Loaded {
  const { isBodyNeeded } = options;
  let { opaquePointers } = options;
  const parts: Part[] = [];
  const libdevices: Input[] = [];
  for (const input of inputs) {
    const keepsText = options.mayKeepText && parts.length === 0 && input.bytes.length >= LARGE_INPUT_BYTES;
    const module =
      !options.onlyPrints && isKnownLibdevice(input)
        ? undefined
        : readModule(input, { opaquePointers, keepsText, isBodyNeeded }, host);
    if (module === undefined || (!options.onlyPrints && isLibdevice(module))) libdevices.push(input);
    else {
      parts.push({ input, module });
      opaquePointers ||= module.opaquePointers;
    }
  }
  if (parts.length === 0) {
    fail(
      libdevices.length === 0
        ? 'there is no module to link'
        : 'the only input is libdevice; add the module that calls it',
    );
  }
  if (!options.onlyPrints) checkTargets(parts);

  // LLVM takes it for a module, so in a pipe the failure of the step before would go unnoticed.
  const warnings = parts
    .filter(({ input }) => input.bytes.length === 0)
    .map(({ input }) => diagnostic('warning', 'the input is empty', wholeFile(input.name)));
  const sharedNames: string[] = [];
  let merged: Module | undefined;
  for (const { input, module: first } of parts) {
    let module = first.opaquePointers === opaquePointers ? first : readModule(input, { opaquePointers }, host);
    const typeNames = merged && clashingStructs(merged, module);
    if (typeNames !== undefined && typeNames.size > 0) module = readModule(input, { opaquePointers, typeNames }, host);
    if (!options.onlyPrints) overrideModuleFlag(module, FTZ_FLAG, options.ftz);
    if (merged === undefined) merged = module;
    else {
      const outcome = mergeModule(merged, module, wholeFile(input.name));
      warnings.push(...outcome.warnings);
      for (const name of outcome.sharedNames) sharedNames.push(name);
    }
  }
  const module = merged ?? parts[0].module;
  if (parts.length > 1) {
    const shared = sharedNames.flatMap((name): Global | Global[] => module.global(name) ?? []);
    adaptCalls(module, new Set(shared.filter((global) => !global.isDeclaration)));
    unifyDebugFormat(module);
  }
  if (!options.onlyPrints) module.triple ||= DEFAULT_TRIPLE;
  return { module, libdevices, warnings };
}

function checkTargets(parts: readonly Part[]): void {
  let first: { machine: string; place: Module['triplePlace'] } | undefined;
  for (const { input, module } of parts) {
    const place = module.triplePlace ?? wholeFile(input.name);
    const machine = gpuMachineOf(module, input.name);
    if (machine === undefined) continue;
    first ??= { machine, place };
    if (machine === first.machine) continue;
    throw new LinkError([
      diagnostic('error', `this module is for ${machine}, whose pointers have another size`, place),
      diagnostic('note', `this one is for ${first.machine}`, first.place),
    ]);
  }
}
