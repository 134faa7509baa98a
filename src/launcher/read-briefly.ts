import { readSync } from 'node:fs';

/** Only the pages that are written cost anything. */
let scratch = Buffer.allocUnsafeSlow(1024 * 1024);

/** The bytes last until the next call. On a virtual machine, fresh memory for each read takes longer than the read. */
export function readBriefly(descriptor: number, start: number, length: number): Buffer {
  if (length > scratch.length) scratch = Buffer.allocUnsafeSlow(length);
  let filled = 0;
  while (filled < length) {
    const count = readSync(descriptor, scratch, filled, length - filled, start + filled);
    if (count === 0) throw new Error('the file is cut short');
    filled += count;
  }
  return scratch.subarray(0, length);
}
