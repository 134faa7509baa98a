/** Turns the `plugin` option into passes. Node keeps each file's module, so a file is evaluated once a process. */
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isModuleNamespaceObject } from 'node:util/types';
import type { Pass } from '../../passes/pass.ts';
import { fail, LinkError, wholeFile } from '../ir/diagnostics.ts';
import { passOf as adapt } from '../plugin/adapter.ts';
import type { Plugin } from '../plugin/api.ts';
import { errorCode, reasonFor } from './files.ts';
import { importModule } from './import-module.ts';
import { thrownAt } from './thrown.ts';

const passOf = (plugin: unknown, file?: string): Pass => adapt(plugin, file, thrownAt);

const CANNOT_LOAD = 'cannot load the plugin';
const NEEDS_IMPORT = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'];

/** For a caller that cannot wait. */
export function requirePlugins(entries: readonly (Plugin | string)[]): Pass[] {
  return entries.flatMap((entry: Plugin | string) =>
    typeof entry === 'string' ? passesIn(requireFile(entry), entry) : passOf(entry),
  );
}

export async function importPlugins(entries: readonly (Plugin | string)[]): Promise<Pass[]> {
  const passes: Pass[] = [];
  for (const entry of entries) {
    passes.push(...(typeof entry === 'string' ? passesIn(await importFile(entry), entry) : [passOf(entry)]));
  }
  return passes;
}

/** Node's own message for a missing file names the importer, which is no help. */
function locate(file: string): string {
  let reason = 'it is a folder';
  try {
    if (!statSync(file).isDirectory()) return resolve(file);
  } catch (error) {
    reason = reasonFor(error);
  }
  return fail(`${CANNOT_LOAD}: ${reason}`, wholeFile(file));
}

function requireFile(file: string): unknown {
  const path = locate(file);
  try {
    return createRequire(path)(path);
  } catch (error) {
    if (!NEEDS_IMPORT.includes(errorCode(error) ?? '')) throw new LinkError([thrownAt(CANNOT_LOAD, error, file)]);
    const advice = 'import it yourself, and pass its default export';
    return fail(`${CANNOT_LOAD}: this Node cannot require() it; ${advice}`, wholeFile(file));
  }
}

async function importFile(file: string): Promise<unknown> {
  const url = pathToFileURL(locate(file)).href;
  try {
    return await importModule(url);
  } catch (error) {
    throw new LinkError([thrownAt(CANNOT_LOAD, error, file)]);
  }
}

function passesIn(exported: unknown, file: string): Pass[] {
  let found = exported;
  // CommonJS that was compiled from an ES module has its default export one level further in.
  for (let depth = 0; depth < 2; depth++) {
    if (typeof found === 'object' && found !== null && 'default' in found) found = found.default;
  }
  if (isModuleNamespaceObject(found)) fail('the plugin has no default export', wholeFile(file));
  return (Array.isArray(found) ? found : [found]).map((plugin) => passOf(plugin, file));
}
