/** Bundles the command, its launcher and the library into dist/. */
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import {
  type BuildOptions,
  build,
  type OnLoadArgs,
  type OnLoadResult,
  type OnResolveArgs,
  type OnResolveResult,
  type Plugin,
  type PluginBuild,
} from 'esbuild';
import { Bundle, IDENTITY_LENGTH } from '../src/launcher/bundle.ts';
import { importModule } from '../src/plugin/import-module.ts';

/** Turns the static imports of src/lazy.ts into calls of `require`, which esbuild evaluates on first use. */
const lazyParts: Plugin = {
  name: 'lazy-parts',
  setup(bundler: PluginBuild): void {
    bundler.onLoad({ filter: /src[\\/]lazy\.ts$/ }, ({ path }: OnLoadArgs): OnLoadResult => {
      let contents = readFileSync(path, 'utf8');
      for (const [line, name, file] of contents.matchAll(/^import \* as (\w+) from ('.*');$/gm)) {
        contents = contents.replace(line, '').replace(`=> ${name};`, `=> require(${file});`);
      }
      return { contents, loader: 'ts' };
    });
  },
};

/** commander loads `child_process` for subcommands, which we lack; that alone takes longer than a small link. */
const lazyChildProcess: Plugin = {
  name: 'lazy-child-process',
  setup(bundler: PluginBuild): void {
    bundler.onResolve(
      { filter: /^node:child_process$/ },
      ({ importer, path }: OnResolveArgs): OnResolveResult | undefined =>
        /[\\/]commander[\\/]/.test(importer) ? { path, namespace: 'lazy' } : undefined,
    );
    bundler.onLoad(
      { filter: /./, namespace: 'lazy' },
      ({ path }: OnLoadArgs): OnLoadResult => ({
        contents: `exports.spawn = (...args) => require('${path}').spawn(...args);`,
      }),
    );
  },
};

const importFromLauncher: Plugin = {
  name: 'import-from-launcher',
  setup(bundler: PluginBuild): void {
    bundler.onLoad(
      { filter: /import-module\.ts$/ },
      (): OnLoadResult => ({ contents: 'export const importModule = hostImport;' }),
    );
  },
};

async function bundle(entry: string, options: BuildOptions): Promise<string> {
  const plugins = [lazyParts, lazyChildProcess, ...(options.plugins ?? [])];
  const common: BuildOptions = {
    bundle: true,
    platform: 'node',
    target: 'node20',
    write: false,
    legalComments: 'none',
  };
  const { outputFiles } = await build({ ...common, ...options, plugins, entryPoints: [entry] });
  return outputFiles?.[0].text ?? '';
}

/** A command that is running meanwhile never sees half a file. */
function install(name: string, text: string, mode = 0o644): void {
  const temporary = `dist/${name}.${process.pid}`;
  writeFileSync(temporary, text, { mode });
  renameSync(temporary, `dist/${name}`);
}

/** One function expression, which the launcher compiles and calls. */
async function commandBundle(): Promise<string> {
  // Reading the source is a measurable part of start-up. KEEP_NAMES=1 is for profiling.
  const size: BuildOptions = process.env.KEEP_NAMES ? {} : { minify: true };
  const code = await bundle('src/cli/main.ts', { format: 'cjs', plugins: [importFromLauncher], ...size });
  // The launcher reads it as Latin-1, and esbuild leaves regular expressions as they are.
  const ascii = code.replace(/[^\0-\x7f]/g, (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const body = `(function (require, hostImport) {'use strict';\nconst module = {};\n${ascii}\nreturn module.exports;\n})\n`;
  const digest = createHash('sha256').update(body).digest('hex');
  return `${`// ${digest}`.slice(0, IDENTITY_LENGTH - 1)}\n${body}`;
}

const REQUIRE =
  "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);";

mkdirSync('dist', { recursive: true });
install('command.cjs', await commandBundle());
install(
  'nvvm-link.cjs',
  await bundle('src/launcher/main.ts', { format: 'cjs', banner: { js: '#!/usr/bin/env node' } }),
  0o755,
);
install('index.js', await bundle('src/index.ts', { format: 'esm', banner: { js: REQUIRE } }));
await new Bundle(resolve('dist'), { require: createRequire(import.meta.url), importModule }).saveCache();
