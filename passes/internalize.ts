/** Under `--internalize`, makes internal all that the host cannot ask for by name. */
import { diagnostic, showName } from '../src/ir/diagnostics.ts';
import type { Global } from '../src/ir/globals.ts';
import { hostObjectsOf, kernelsOf, usedGlobalsOf } from '../src/ir/nvvm.ts';
import type { ModuleContext } from './pass.ts';

/** Generic, global and constant memory; the host cannot reach shared or local memory. */
const HOST_ADDRESS_SPACES = [0, 1, 4];

function isHostVisible({ entity, type }: Global): boolean {
  return (
    entity?.kind === 'variable' && (entity.isExternallyInitialized || HOST_ADDRESS_SPACES.includes(type.addressSpace))
  );
}

export function internalize({ module, importer, options, report }: ModuleContext<'internalize' | 'keep'>): void {
  for (const name of options.keep) {
    if (module.global(name) === undefined) report(diagnostic('warning', `--keep: no input has ${showName(name)}`));
  }
  if (!options.internalize) return;
  const kept = new Set([...kernelsOf(module), ...hostObjectsOf(module), ...usedGlobalsOf(module)]);
  const keptNames = new Set(options.keep);
  for (const global of module.globals) {
    const isDefinedHere = !global.isDeclaration && global.linkage !== 'available_externally';
    const isKept = kept.has(global) || keptNames.has(global.name) || global.name.startsWith('llvm.');
    if (global.isLocal || !isDefinedHere || isKept || isHostVisible(global)) continue;
    global.makeInternal();
    importer.hidden.add(global);
  }
}
