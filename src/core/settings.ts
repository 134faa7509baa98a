import type { FloatModes, Settings } from '../../passes/settings.ts';
import { type Architecture, parseArchitecture } from '../ir/architecture.ts';
import { attributeValue } from '../ir/attributes.ts';
import { integerValue } from '../ir/constants.ts';
import { asValue } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import { toByteString } from '../ir/names.ts';
import { FTZ_FLAG, moduleFlag } from '../ir/nvvm.ts';
import { ASSUMED_ARCH } from '../support/reflect-keys.ts';
import type { LinkOptions } from './options.ts';

const DEFAULT_ARCHITECTURE: Architecture = { name: `sm_${ASSUMED_ARCH}`, number: ASSUMED_ARCH };

export function floatModesOf({ useFastMath, ftz, precDiv, precSqrt, fma }: LinkOptions): FloatModes {
  if (!useFastMath) return { ftz, precDiv, precSqrt, fma };
  return { ftz: ftz ?? true, precDiv: precDiv ?? false, precSqrt: precSqrt ?? false, fma: fma ?? true };
}

function highestTarget(module: Module): Architecture | undefined {
  let highest: Architecture | undefined;
  const names = new Set(
    module.globals.map(({ asFunction }) => asFunction && attributeValue(asFunction.attributes, 'target-cpu')),
  );
  for (const name of names) {
    const arch = name === undefined ? undefined : parseArchitecture(name);
    if (arch === undefined || arch.number < (highest?.number ?? 0)) continue;
    if (arch.number !== highest?.number || arch.name.length > highest.name.length) highest = arch;
  }
  return highest;
}

/** The options with their defaults, and with what the module supplies where they are silent. */
export function resolveSettings(options: LinkOptions, module: Module): Settings {
  const modes = floatModesOf(options);
  const known = options.arch === undefined ? highestTarget(module) : parseArchitecture(options.arch);
  const arch = known ?? DEFAULT_ARCHITECTURE;
  const flaggedFtz = integerValue(asValue(moduleFlag(module, FTZ_FLAG)?.values[2])) ?? 0n;
  const reflect = new Map<string, number>([
    ['__CUDA_FTZ', Number(modes.ftz ?? flaggedFtz)],
    ['__CUDA_PREC_DIV', Number(modes.precDiv ?? true)],
    ['__CUDA_PREC_SQRT', Number(modes.precSqrt ?? true)],
    ['__CUDA_ARCH', arch.number * 10],
  ]);
  for (const [key, value] of Object.entries(options.reflect ?? {})) reflect.set(toByteString(key), value);
  return {
    useFastMath: options.useFastMath ?? false,
    correctlyRounded: options.correctlyRounded ?? false,
    simplifyMath: options.simplifyMath ?? (options.useFastMath ? 'bounded' : undefined),
    remarks: options.remarks ?? false,
    arch,
    isArchAssumed: known === undefined && options.reflect?.__CUDA_ARCH === undefined,
    reflect,
    keep: options.keep?.map(toByteString) ?? [],
    inline: options.inline ?? 'auto',
    internalize: options.internalize ?? false,
    allowUndefined: options.allowUndefined ?? false,
    stripDebug: options.stripDebug ?? false,
    foldEverything: false,
    // V8 builds a literal slowly from its first spread on.
    ...modes,
  };
}
