/** Removes the local, `linkonce` and imported symbols, and the declarations, that no root reaches. */
import type { Global } from '../src/ir/globals.ts';
import type { MetadataNode } from '../src/ir/metadata.ts';
import type { Module } from '../src/ir/module.ts';
import { ANNOTATIONS, subjectOf } from '../src/ir/nvvm.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import type { Pass, PassContext } from './pass.ts';

export const removeDead: Pass = {
  name: 'remove-dead',
  run(module: Module, { options }: PassContext): void {
    const live = liveGlobals(module, options.keep);
    module.retain((global: Global) => live.has(global));
    const annotations = module.namedMetadata.get(ANNOTATIONS)?.filter((annotation: MetadataNode) => {
      const subject = subjectOf(annotation);
      return subject === undefined || live.has(subject);
    });
    if (annotations !== undefined) module.namedMetadata.set(ANNOTATIONS, annotations);
  },
};
