import { createHash } from 'node:crypto';
import { type Emitted, findShared } from '../../../src/builtin/builder/symbols.ts';
import { CORRECTLY_ROUNDED } from '../../../src/builtin/correctly-rounded/index.ts';

export const PREFIX = '__nvl_cr_';

/** A module with the function `name`, such as `sinf`, and the helpers and tables that it reaches. */
export function codeOf(name: string): string {
  const lines = new Map<string, string>();
  const include = (symbol: string, { definition, requirements }: Emitted): void => {
    lines.set(symbol, definition);
    for (const [required, line] of requirements) {
      if (lines.has(required)) continue;
      const shared = findShared(required);
      if (shared) include(required, shared.emit({ opaquePointers: true, linkage: 'internal ' }));
      else lines.set(required, line);
    }
  };
  const builtin = CORRECTLY_ROUNDED.find((candidate) => candidate.name === PREFIX + name);
  if (!builtin) throw new Error(`${name} has no correctly rounded form`);
  include(builtin.name, builtin.emit({ opaquePointers: true, linkage: '' }));
  return `${[...lines.values()].join('\n')}\n`;
}

/** A sweep holds for as long as this does. */
export const digestOf = (name: string): string => createHash('sha256').update(codeOf(name)).digest('hex').slice(0, 16);
