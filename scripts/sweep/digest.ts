import { createHash } from 'node:crypto';
import { emitBuiltin } from '../../src/builtin/index.ts';

/** Of a function's IR and that of the helpers and tables that it reaches. A sweep holds for as long as this does. */
export function digestOf(name: string): string {
  const hash = createHash('sha256');
  const symbols = new Set([`__nv_${name}`]);
  for (const symbol of symbols) {
    const text = emitBuiltin(symbol, true) ?? '';
    hash.update(text);
    for (const [shared] of text.matchAll(/__nvl_\w+/g)) symbols.add(shared);
  }
  return hash.digest('hex').slice(0, 16);
}
