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
import { Bundle, type Contents, HEADER_LENGTH, MAIN_PART } from '../src/launcher/bundle.ts';
import { importModule } from '../src/node/import-module.ts';

/** Turns the static imports of each lazy.ts into calls of `require`, which esbuild evaluates on first use. */
const lazyParts: Plugin = {
  name: 'lazy-parts',
  setup(bundler: PluginBuild): void {
    bundler.onLoad(
      { filter: /[\\/](src[\\/]\w+|passes([\\/]\w+)?)[\\/]lazy\.ts$/ },
      ({ path }: OnLoadArgs): OnLoadResult => {
        let contents = readFileSync(path, 'utf8');
        for (const [line, name, file] of contents.matchAll(/^import \* as (\w+) from ('.*');$/gm)) {
          contents = contents.replace(line, '').replace(`=> ${name};`, `=> require(${file});`);
        }
        return { contents, loader: 'ts' };
      },
    );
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

/** What few links need, and shares no state with the rest: by name, the path that imports it and its entry point. */
const LATER_PARTS: Readonly<Record<string, readonly [RegExp, string]>> = {
  builtin: [/builtin\/index\.ts$/, 'src/builtin/index.ts'],
  'correctly-rounded': [/correctly-rounded\/index\.ts$/, 'src/builtin/correctly-rounded/index.ts'],
  runtime: [/builtin\/runtime\/index\.ts$/, 'src/builtin/runtime/index.ts'],
};

/** Takes `importModule` and the later parts from the launcher's `Host`. */
const fromHost: Plugin = {
  name: 'from-host',
  setup(bundler: PluginBuild): void {
    bundler.onLoad(
      { filter: /import-module\.ts$/ },
      (): OnLoadResult => ({ contents: 'export const importModule = host.importModule;' }),
    );
    for (const [name, [filter]] of Object.entries(LATER_PARTS)) {
      bundler.onResolve({ filter }, (): OnResolveResult => ({ path: name, namespace: 'part' }));
    }
    bundler.onLoad(
      { filter: /./, namespace: 'part' },
      ({ path }: OnLoadArgs): OnLoadResult => ({ contents: `module.exports = host.loadPart('${path}');` }),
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
async function part(entry: string, plugins: Plugin[] = []): Promise<string> {
  // Reading the source is a measurable part of start-up. KEEP_NAMES=1 is for profiling.
  const code = await bundle(entry, { format: 'cjs', plugins, minify: !process.env.KEEP_NAMES });
  // The launcher reads it as Latin-1, and esbuild leaves regular expressions as they are.
  const ascii = code.replace(/[^\0-\x7f]/g, (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `(function (require, host) {'use strict';\nconst module = {};\n${ascii}\nreturn module.exports;\n});\n`;
}

async function commandBundle(): Promise<string> {
  const texts = new Map([[MAIN_PART, await part('src/cli/main.ts', [fromHost])]]);
  for (const [name, [, entry]] of Object.entries(LATER_PARTS)) texts.set(name, await part(entry));
  const parts: Record<string, [number, number]> = {};
  let body = '';
  for (const [name, text] of texts) {
    parts[name] = [HEADER_LENGTH + body.length, text.length];
    body += text;
  }
  const contents: Contents = { digest: createHash('sha256').update(body).digest('hex'), parts };
  return `${`//${JSON.stringify(contents)}`.padEnd(HEADER_LENGTH - 1)}\n${body}`;
}

/** Only Node's own modules are required, so any path will do. `import.meta.url` is lost in a user's CommonJS bundle. */
const REQUIRE =
  "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(process.execPath);";

mkdirSync('dist', { recursive: true });
install('command.cjs', await commandBundle());
install(
  'nvvm-link.cjs',
  await bundle('src/launcher/main.ts', { format: 'cjs', banner: { js: '#!/usr/bin/env node' } }),
  0o755,
);
install('index.js', await bundle('src/index.ts', { format: 'esm', banner: { js: REQUIRE } }));
install('index.cjs', await bundle('src/index.ts', { format: 'cjs' }));
await new Bundle(resolve('dist'), createRequire(import.meta.url), importModule).fillCache();
