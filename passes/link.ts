/**
 * Imports the definitions that live code calls, and makes them internal unless `--keep` names them.
 * `link-libraries` looks only in the user's libraries, `link` in libdevice too. Calls whose pointers differ from the
 * definition's get casts.
 */
import { type MetadataNode, stringOf } from '../src/ir/metadata.ts';
import type { Module } from '../src/ir/module.ts';
import { ANNOTATIONS, subjectOf } from '../src/ir/nvvm.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import type { Pass, PassContext } from './pass.ts';

export const linkLibraries: Pass = {
  name: 'link-libraries',
  run(module: Module, context: PassContext): void {
    if (context.importer.hasUserLibraries) importReached(module, context, false);
  },
};

export const link: Pass = {
  name: 'link',
  run(module: Module, context: PassContext): void {
    // Older LLVM needs intrinsics declared. One name for several overloads has no declaration that fits.
    for (const fn of module.functions) if (fn.implicit === 'single') fn.implicit = undefined;
    module.omitsInRange = true;
    importReached(module, context, true);
    forgetImportedKernels(module);
  },
};

function importReached(module: Module, { importer, options }: PassContext, mayUseLibdevice: boolean): void {
  let count: number;
  // A library may call a function of the input's that was dead until then, and that has needs of its own.
  do {
    count = importer.imported.length;
    importer.link(liveGlobals(module, options.keep), mayUseLibdevice);
  } while (importer.hasUserLibraries && importer.imported.length > count);
  for (const global of importer.imported) if (options.keep.includes(global.name)) global.linkage = 'external';
}

/** Some front ends annotate every function as a kernel, libdevice's declarations included. */
function forgetImportedKernels(module: Module): void {
  const annotations = module.namedMetadata.get(ANNOTATIONS);
  const isKept = (annotation: MetadataNode): boolean =>
    subjectOf(annotation)?.origin !== 'libdevice' || stringOf(annotation.values[1]) !== 'kernel';
  if (annotations !== undefined) module.namedMetadata.set(ANNOTATIONS, annotations.filter(isKept));
}
