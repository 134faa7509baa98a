/** Runs passes: it alone times them, prints and verifies between them, and names the one that failed. */
import type { Pass, PassContext } from '../../passes/pass.ts';
import { DEFAULT_PLUGIN_PLACE, PIPELINE } from '../../passes/pipeline.ts';
import { type Diagnostic, diagnostic, LinkError, UsageError } from '../ir/diagnostics.ts';
import type { IrFunction } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { type Fault, verifyModule } from '../ir/verifier.ts';
import type { Specializer } from '../link/importer.ts';
import { printModule } from '../text/printer.ts';
import type { LinkOptions } from './options.ts';

function passNamed(passes: readonly Pass[], name: string, asker: string): Pass {
  const found = passes.find((pass: Pass) => pass.name === name);
  if (found !== undefined) return found;
  const names = passes.map((pass: Pass) => pass.name).join(', ');
  throw new UsageError(`${asker} names '${name}', which is not a pass; there are: ${names}`);
}

/** Puts each plugin in its place, in the order given. A place may be another plugin, given earlier or later. */
function withPlugins(plugins: readonly Pass[]): Pass[] {
  const passes = [...PIPELINE];
  for (let waiting = plugins; waiting.length > 0; ) {
    const isPlaced = (name: string | undefined): boolean =>
      name === undefined || passes.some((pass: Pass) => pass.name === name);
    const plugin = waiting.find(({ before, after }: Pass) => isPlaced(before) && isPlaced(after)) ?? waiting[0];
    if (isPlaced(plugin.name)) throw new UsageError(`there are two passes named '${plugin.name}'`);
    const indexOf = (name: string): number => passes.indexOf(passNamed(passes, name, `plugin '${plugin.name}'`));
    let index = indexOf(plugin.before ?? DEFAULT_PLUGIN_PLACE.name);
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
    waiting = waiting.filter((other: Pass) => other !== plugin);
  }
  return passes;
}

export function selectPasses({ passes, printAfter }: LinkOptions, plugins: readonly Pass[]): Pass[] {
  const known = withPlugins(plugins);
  const selected = passes?.map((name: string) => passNamed(known, name, '--passes')) ?? known;
  for (const name of printAfter ?? []) passNamed(selected, name, '--print-after');
  return selected;
}

/** libdevice can be specialised ahead of the pipeline only if no one looks at the steps between. */
export function canSpecialize(passes: readonly Pass[], options: LinkOptions): boolean {
  const lastFunctionPass = passes.findLastIndex((pass: Pass) => pass.runOnFunction !== undefined);
  const isWatched = passes
    .slice(0, lastFunctionPass)
    .some((pass: Pass) => pass.isPlugin || options.printAfter?.includes(pass.name));
  return options.passes === undefined && !isWatched;
}

export function specializer(context: () => PassContext): Specializer {
  return (fn: IrFunction, module: Module): Diagnostic[] => {
    const reported: Diagnostic[] = [];
    const report = (entry: Diagnostic): void => void reported.push(entry);
    for (const pass of PIPELINE) pass.runOnFunction?.(fn, module, { ...context(), report });
    fn.isSpecialized = true;
    return reported;
  };
}

/** Throws at the end of a pass that reported an error. `reported` is the list that `context.report` adds to. */
export function runPasses(
  passes: readonly Pass[],
  module: Module,
  context: PassContext,
  options: LinkOptions,
  reported: readonly Diagnostic[],
): void {
  for (const pass of passes) {
    const start = options.verbose ? performance.now() : 0;
    pass.run(module, context);
    if (options.verbose)
      context.report(diagnostic('note', `pass ${pass.name}: ${(performance.now() - start).toFixed(1)} ms`));
    if (reported.some(({ severity }: Diagnostic) => severity === 'error')) throw new LinkError([]);
    if (options.verifyEach || pass.isPlugin) verifyAfter(pass, module);
    if (options.printAfter?.includes(pass.name)) {
      context.report(
        diagnostic('note', `the module after pass ${pass.name}:\n${printModule(module).toString().trimEnd()}`),
      );
    }
  }
}

/** A pass left the IR broken, which it may have been before. */
export class BrokenModule extends LinkError {}

function verifyAfter(pass: Pass, module: Module): void {
  const faults = verifyModule(module);
  if (faults.length === 0) return;
  const culprit = `${pass.isPlugin ? 'plugin' : 'pass'} '${pass.name}'`;
  throw new BrokenModule(
    faults.map((fault: Fault) => diagnostic('error', `${culprit} broke the IR: ${fault.message}`, fault)),
  );
}
