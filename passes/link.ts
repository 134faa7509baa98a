/**
 * Imports the definitions that live code calls, and makes them internal. `link-libraries` looks only in the user's
 * libraries, `link` in libdevice too. Calls whose pointers differ from the definition's get casts.
 */
import type { Module } from '../src/ir/module.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import type { Pass, PassContext } from './pass.ts';

export const linkLibraries: Pass = {
  name: 'link-libraries',
  run(module: Module, { importer, options }: PassContext): void {
    if (importer.hasUserLibraries) importer.link(liveGlobals(module, options.keep), false);
  },
};

export const link: Pass = {
  name: 'link',
  run(module: Module, { importer, options }: PassContext): void {
    // Older LLVM needs intrinsics declared. One name for several overloads has no declaration that fits.
    for (const fn of module.functions) if (fn.implicit === 'single') fn.implicit = undefined;
    importer.link(liveGlobals(module, options.keep), true);
  },
};
