import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const HEAD = 'The files in this folder include the following packages, each under its own licence.\n';
const RULE = '-'.repeat(80);

function bundledPackages(entryPoints: string[]): string[] {
  const { metafile } = buildSync({
    entryPoints,
    bundle: true,
    platform: 'node',
    format: 'esm',
    outdir: 'dist',
    write: false,
    metafile: true,
  });
  const folderOf = (file: string): string[] => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [];
  return [...new Set(Object.keys(metafile.inputs).flatMap(folderOf))].sort();
}

function noticeOf(folder: string): string {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  if (licence === undefined) throw new Error(`${name} is bundled, but has no licence file`);
  return `${RULE}\n${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`;
}

/** The licence of every package that these entry points take into a bundle. */
export function noticesFor(entryPoints: string[]): string {
  return [HEAD, ...bundledPackages(entryPoints).map(noticeOf)].join('\n');
}
