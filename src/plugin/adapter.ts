/** Makes a pass of a plugin: it checks the plugin's shape, shows it the IR through a workspace, and names it if it fails. */
import { type Pass, type PassContext, placeOf, row } from '../../passes/pass.ts';
import { type Diagnostic, diagnostic, fail, LinkError, wholeFile } from '../ir/diagnostics.ts';
import { readable } from '../ir/names.ts';
import type { Place } from '../ir/source.ts';
import { isLocal } from '../ir/values.ts';
import type { IrValue, Plugin, PluginContext, PluginOptions } from './api.ts';
import { ModuleView } from './globals.ts';
import { checkText, described } from './misuse.ts';
import { Workspace } from './workspace.ts';

function shapeFault(given: unknown): string | undefined {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    return `a plugin is an object with a name and a run function, not ${described(given)}`;
  }
  const { name, run, before, after }: Partial<Plugin> = given;
  if (typeof name !== 'string' || !/^[^\s,]+$/.test(name)) {
    return `a plugin's name must be a string without commas or spaces, not ${described(name)}`;
  }
  if (typeof run !== 'function') return `plugin '${name}' has no run function`;
  const place = [before, after].find((other) => other !== undefined && typeof other !== 'string');
  if (place === undefined) return undefined;
  return `plugin '${name}' must give before and after as the name of a pass, not ${described(place)}`;
}

// biome-ignore format: one line reads best
const PLUGIN_OPTIONS = ['ftz', 'precDiv', 'precSqrt', 'fma', 'useFastMath', 'arch', 'reflect', 'inline', 'internalize', 'keep', 'allowUndefined', 'stripDebug'] as const;
type Context = PassContext<(typeof PLUGIN_OPTIONS)[number]>;

/** Makes an error of what a plugin threw, with the line of its file if that can be found. */
export type ThrownAt = (what: string, thrown: unknown, file: string | undefined) => Diagnostic;

/** `file` is where the plugin was loaded from, if it was. */
export function passOf(given: unknown, file: string | undefined, thrownAt: ThrownAt): Pass {
  const fault = shapeFault(given);
  if (fault !== undefined) fail(fault, file === undefined ? undefined : wholeFile(file));
  const plugin = given as Plugin;
  const { name, before, after } = plugin;
  const run = (context: Context): void => {
    const workspace = new Workspace(context.module);
    try {
      refusePromise(plugin.run(Object.freeze(new ModuleView(workspace)), contextOf(name, workspace, context)));
      workspace.finish();
    } catch (error) {
      throw new LinkError([thrownAt(`plugin '${name}' failed`, error, file)]);
    } finally {
      workspace.close();
    }
  };
  return row({ name, before, after, isPlugin: true, run, reads: PLUGIN_OPTIONS });
}

function refusePromise(result: unknown): void {
  if (typeof result !== 'object' || result === null) return;
  if (Symbol.toStringTag in result && String(result[Symbol.toStringTag]).endsWith('Generator')) {
    throw new TypeError('its run function is a generator, but must do its work before it returns');
  }
  if (!('then' in result)) return;
  // The rest of the function finds its workspace closed, and that must not end the process.
  Promise.resolve(result).catch((): void => {});
  throw new TypeError('its run function returned a promise, but must be synchronous');
}

function optionsOf(options: Context['options']): PluginOptions {
  const values = [...options.reflect].map(([key, value]) => [readable(key), value]);
  return Object.freeze({
    ...options,
    arch: options.arch.name,
    reflect: Object.freeze(Object.fromEntries(values)),
    keep: Object.freeze(options.keep.map(readable)),
  });
}

function contextOf(name: string, workspace: Workspace, { options, report }: Context): PluginContext {
  const reporter =
    (severity: Diagnostic['severity']) =>
    (message: string, at?: IrValue): void =>
      report(diagnostic(severity, `${checkText(message, 'a message')} [${name}]`, placeFor(workspace, at)));
  return Object.freeze({
    options: optionsOf(options),
    error: reporter('error'),
    warning: reporter('warning'),
    note: reporter('note'),
  });
}

function placeFor(workspace: Workspace, at: IrValue | undefined): Place | undefined {
  workspace.checkOpen();
  const value = at === undefined ? undefined : workspace.unwrap(at);
  if (value === undefined || !isLocal(value)) return value?.kind === 'global' ? value : undefined;
  const fn = value.function;
  return fn !== undefined && value.kind === 'instruction' ? placeOf(fn, value) : fn?.symbol;
}
