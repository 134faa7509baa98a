/**
 * Imports the definitions that live code calls, and makes them internal unless `--keep` names them.
 * `link-libraries` looks only in the user's libraries, `link` in libdevice too. Calls whose pointers differ from the
 * definition's get casts.
 */
import { type MetadataNode, stringOf } from '../src/ir/metadata.ts';
import type { Module } from '../src/ir/module.ts';
import { ANNOTATIONS, subjectOf } from '../src/ir/nvvm.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import { mentions, type Summary } from '../src/ir/summary.ts';
import type { ModuleContext } from './pass.ts';

export function callsLibdevice(summary: Summary): boolean {
  return mentions(summary, ({ name }) => name.startsWith('__nv'));
}

export function linkLibraries(context: ModuleContext<'keep'>): void {
  if (context.importer.hasUserLibraries) importReached(context, false);
}

export function link(context: ModuleContext<'keep'>): void {
  const { module } = context;
  // Older LLVM needs intrinsics declared. One name for several overloads has no declaration that fits.
  for (const fn of module.functions) if (fn.implicit === 'single') fn.implicit = undefined;
  module.omitsInRange = true;
  importReached(context, true);
  forgetImportedKernels(module);
}

export function importReached({ module, importer, options }: ModuleContext<'keep'>, mayUseLibdevice: boolean): void {
  module.hasNewDeclarations = false;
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
