import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

export function findTool(name: string): string | undefined {
  for (const folder of (process.env.PATH ?? '').split(delimiter)) {
    try {
      accessSync(join(folder, name), constants.X_OK);
      return join(folder, name);
    } catch {
      // Not in this folder.
    }
  }
  return undefined;
}

interface Skippable {
  skip(note?: string): never;
}

/** Skips the test, saying what is missing; under CI=true it fails instead. */
export function lacks(context: Skippable, what: string): never {
  if (process.env.CI === 'true') throw new Error(`${what} is not installed`);
  return context.skip(`${what} is not installed`);
}

/** Call it first in a test: `test('...', (context) => { needs(context, 'llc-22', 'ptxas'); ... })`. */
export function needs(context: Skippable, ...tools: string[]): void {
  for (const tool of tools) if (findTool(tool) === undefined) lacks(context, tool);
}
