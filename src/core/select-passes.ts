/** Which passes a link runs, and in what order. */
import type { Pass } from '../../passes/pass.ts';
import { DEFAULT_PLUGIN_PLACE, PIPELINE } from '../../passes/pipeline.ts';
import { UsageError } from '../ir/diagnostics.ts';
import type { LinkOptions } from './options.ts';

function passNamed(passes: readonly Pass[], name: string, asker: string): Pass {
  const found = passes.find((pass) => pass.name === name);
  if (found !== undefined) return found;
  const names = passes.map((pass) => pass.name).join(', ');
  throw new UsageError(`${asker} names '${name}', which is not a pass; there are: ${names}`);
}

/** Puts each plugin in its place, in the order given. A place may be another plugin, given earlier or later. */
function withPlugins(plugins: readonly Pass[]): Pass[] {
  const passes = [...PIPELINE];
  for (let waiting = plugins; waiting.length > 0; ) {
    const isPlaced = (name: string | undefined): boolean =>
      name === undefined || passes.some((pass) => pass.name === name);
    const plugin = waiting.find(({ before, after }) => isPlaced(before) && isPlaced(after)) ?? waiting[0];
    if (isPlaced(plugin.name)) throw new UsageError(`there are two passes named '${plugin.name}'`);
    const indexOf = (name: string): number => passes.indexOf(passNamed(passes, name, `plugin '${plugin.name}'`));
    let index = indexOf(plugin.before ?? DEFAULT_PLUGIN_PLACE);
    if (plugin.before !== undefined)
      while (passes[index - 1]?.preparesFor === plugin.before && passes[index - 1].name !== plugin.after) index--;
    if (plugin.after !== undefined) {
      const latest = plugin.before === undefined ? passes.length : index;
      index = indexOf(plugin.after) + 1;
      if (index > latest)
        throw new UsageError(
          `plugin '${plugin.name}' cannot run after '${plugin.after}' and before '${plugin.before}'`,
        );
      while (index < latest && passes[index].after === plugin.after) index++;
    }
    passes.splice(index, 0, plugin);
    waiting = waiting.filter((other) => other !== plugin);
  }
  return passes;
}

export function selectPasses({ passes, printAfter }: LinkOptions, plugins: readonly Pass[]): Pass[] {
  const known = withPlugins(plugins);
  const selected = passes?.map((name) => passNamed(known, name, '--passes')) ?? known;
  for (const name of printAfter ?? []) passNamed(selected, name, '--print-after');
  return selected;
}
