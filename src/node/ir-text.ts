import { isUtf8 } from 'node:buffer';
import type { Linked } from '../core/link-job.ts';

/** Bytes that are not UTF-8 can only be in string literals, where an escape means the same. */
export function irTextOf({ chunks }: Linked): string {
  const ir = Buffer.concat(chunks);
  if (isUtf8(ir)) return ir.toString();
  return ir.toString('latin1').replace(/[\x80-\xff]/g, (byte) => `\\${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
