/** Bundles the command and the library into dist/. */
import { chmodSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { type BuildOptions, build, type OnLoadArgs, type OnLoadResult, type Plugin, type PluginBuild } from 'esbuild';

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

async function bundle(entry: string, outfile: string, options: BuildOptions): Promise<void> {
  const common: BuildOptions = { bundle: true, platform: 'node', target: 'node20', plugins: [lazyParts], write: false };
  const { outputFiles } = await build({ ...common, ...options, entryPoints: [entry], outfile });
  // A command that is running meanwhile never sees half a file.
  const temporary = `${outfile}.${process.pid}`;
  writeFileSync(temporary, outputFiles?.[0].contents ?? '');
  if (options.banner?.js.startsWith('#!')) chmodSync(temporary, 0o755);
  renameSync(temporary, outfile);
}

mkdirSync('dist', { recursive: true });
await bundle('src/cli/main.ts', 'dist/nvvm-link.cjs', { format: 'cjs', banner: { js: '#!/usr/bin/env node' } });
await bundle('src/index.ts', 'dist/index.js', {
  format: 'esm',
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
  },
});
