import { checkSymbols } from './check-symbols.ts';
import { floatModes } from './float-modes.ts';
import { fold } from './fold.ts';
import { inline } from './inline.ts';
import { internalize } from './internalize.ts';
import { link, linkLibraries } from './link.ts';
import { nameKernels } from './name-kernels.ts';
import type { Pass } from './pass.ts';
import { portableIntrinsics } from './portable-intrinsics.ts';
import { reflect } from './reflect.ts';
import { removeDead } from './remove-dead.ts';
import { routeMath } from './route-math.ts';
import { stripDebug } from './strip-debug.ts';

export const PIPELINE: readonly Pass[] = [
  nameKernels,
  // Before linking, so that what only a hidden function needs is never imported.
  internalize,
  // Before routing, since a library may define a C name itself, and has math of its own to route.
  linkLibraries,
  routeMath,
  link,
  stripDebug,
  reflect,
  // Early, so that only the live part of a function is rewritten and copied.
  fold,
  floatModes,
  portableIntrinsics,
  inline,
  removeDead,
  // Last, so that dead code raises no error.
  checkSymbols,
];

/** A plugin that names no place runs just before this pass. */
export const DEFAULT_PLUGIN_PLACE: Pass = removeDead;
