/** Regenerates the built-in library's coefficients and tables: `npm run coefficients [GROUP...]`. Needs Sollya. */

import { readdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execaSync } from 'execa';
import { type Group, moduleText } from './group.ts';

const GROUPS = new URL('groups/', import.meta.url);
const LIBRARY = new URL('../../src/builtin/', import.meta.url);

async function regenerate(name: string): Promise<void> {
  const { default: group }: { default: Group } = await import(new URL(`${name}.ts`, GROUPS).href);
  const path = fileURLToPath(new URL(group.output, LIBRARY));
  const input = moduleText(name, await group.entries());
  const format = ['format', `--stdin-file-path=${path}`];
  writeFileSync(path, execaSync('biome', format, { input, preferLocal: true, stripFinalNewline: false }).stdout);
  console.log(`${name}: wrote ${group.output}`);
}

const known = readdirSync(GROUPS).map((file: string): string => basename(file, '.ts'));
const asked = process.argv.slice(2);
const unknown = asked.filter((name: string): boolean => !known.includes(name));
if (unknown.length > 0) {
  console.error(`no group is called ${unknown.join(' or ')}; there are ${known.join(', ')}`);
  process.exit(2);
}
for (const name of asked.length > 0 ? asked : known) await regenerate(name);
