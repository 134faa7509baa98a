/** A local kernel that is exported through an alias takes the alias's name, since PTX has no aliases of kernels. */
import { castPointerConstant, stripConstantCasts } from '../src/ir/constants.ts';
import { replaceGlobals } from '../src/ir/global-uses.ts';
import type { Global } from '../src/ir/globals.ts';
import { kernelsOf } from '../src/ir/nvvm.ts';
import type { Value } from '../src/ir/values.ts';
import type { ModuleContext } from './pass.ts';

export function nameKernels({ module }: ModuleContext): void {
  const aliases = module.globals.filter((global) => global.entity?.kind === 'alias' && !global.isLocal);
  if (aliases.length === 0) return;
  const kernels = kernelsOf(module);
  const replaced = new Map<Global, Value>();
  for (const alias of aliases) {
    const kernel = alias.entity?.kind === 'alias' ? stripConstantCasts(alias.entity.operand) : undefined;
    if (kernel?.kind !== 'global' || !kernel.isLocal || !(kernels.has(kernel) || kernels.has(alias))) continue;
    const { name, linkage, preemption, visibility, dllStorage } = alias;
    module.rename(alias, '');
    module.rename(kernel, name);
    Object.assign(kernel, { linkage, preemption, visibility, dllStorage });
    replaced.set(alias, castPointerConstant(kernel, alias.type));
  }
  replaceGlobals(module, replaced);
}
