import { generateDtsBundle } from 'dts-bundle-generator';

/** It skips the type check, which would make every install slower. */
const CONFIG = 'scripts/package/tsconfig.json';
/** With this, and without `#private`, the declarations pass under tsc's default target too. */
const HEAD = '/// <reference lib="es2020" />\n';

/** One file, with only what `entry` exports and what that refers to. */
export function declarationsOf(entry: string): string {
  const output = { noBanner: true, exportReferencedTypes: false };
  const [text] = generateDtsBundle([{ filePath: entry, output }], { preferredConfigPath: CONFIG });
  return HEAD + text.replace(/^\s*#private;\n/gm, '');
}
