/** Damages inputs, for the property tests and for `npm run fuzz`. */
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { readBitcode } from '../../src/bitcode/reader.ts';
import type { BitcodeOptions } from '../../src/bitcode/state.ts';
import { LinkError } from '../../src/ir/diagnostics.ts';
import type { Module } from '../../src/ir/module.ts';
import { verifyModule } from '../../src/ir/verifier.ts';
import { printModule } from '../../src/text/printer.ts';

/** `at` and `other` are taken modulo the number of places that the input has. */
export interface Edit {
  readonly kind: number;
  readonly at: number;
  readonly other: number;
}

const place = fc.noBias(fc.nat());

export const edits: fc.Arbitrary<Edit[]> = fc.array(
  fc.record({ kind: fc.noBias(fc.nat(15)), at: place, other: place }),
  {
    minLength: 1,
    maxLength: 3,
  },
);

/** Mostly flips of one bit, which leave the rest of the stream readable and so reach furthest. */
export function damageBits(original: Buffer, list: readonly Edit[]): Buffer {
  let bytes = Buffer.from(original);
  for (const { kind, at, other } of list) {
    const index = (at >>> 3) % bytes.length;
    if (kind < 12) bytes[index] ^= 1 << (at & 7);
    else if (kind === 12) bytes[index] = other;
    else if (kind === 13) bytes.fill(other & 1 ? 0xff : 0, index, Math.min(index + (other % 9), bytes.length));
    else if (kind === 14) bytes.copyWithin(index, other % bytes.length, (other % bytes.length) + 8);
    else bytes = bytes.subarray(0, index + 1);
  }
  return bytes;
}

const TOKEN = /[%@!#$]?"[^"\n]*"|[%@!#$]?[-\w.]+|\s+|./gs;
const ODD_TOKENS =
  '0 -1 4294967296 1e999 undef poison null void label metadata ptr i1 i0 { } ( ) [ ] < > , = * ! " ...'.split(' ');

/** Mostly swaps a token for another of its sort, which often still parses and so reaches the passes. */
export function damageText(original: Buffer, list: readonly Edit[]): Buffer {
  let text = original.toString('latin1').replace(/^;.*\n/gm, '');
  for (const { kind, at, other } of list) {
    const pieces: string[] = kind < 11 ? [...(text.match(TOKEN) ?? [''])] : text.split(/(?<=\n)/);
    let index = at % pieces.length;
    if (pieces[index].trim() === '' && index > 0) index--;
    const sortOf = (piece: string): string => piece[0]?.replace(/[a-z]/i, 'a').replace(/[-\d]/, '0');
    const alike = pieces.filter((piece: string) => sortOf(piece) === sortOf(pieces[index]));
    const second = other % pieces.length;
    if (kind < 8) pieces[index] = alike[other % alike.length];
    else if (kind === 8) pieces[index] = ODD_TOKENS[other % ODD_TOKENS.length];
    else if (kind === 9) pieces[index] = String.fromCharCode(other % 256);
    else if (kind === 10 || kind === 11) pieces[index] = '';
    else if (kind === 12) pieces[index] += pieces[second];
    else if (kind === 13) pieces.splice(second, 0, ...pieces.splice(index, 1));
    else if (kind === 14) pieces.splice(index + 1, 0, ...pieces.splice(index, 1));
    else pieces.length = index;
    text = pieces.join('');
  }
  return Buffer.from(text, 'latin1');
}

/** Far more than any of the small inputs takes, even on a busy machine. */
const HANG_MILLISECONDS = 20_000;

/** Whether `work` finished and did not refuse. Any other error, or a hang, is thrown. */
export function isAccepted(work: () => unknown): boolean {
  try {
    runInNewContext('work()', { work }, { timeout: HANG_MILLISECONDS });
    return true;
  } catch (error) {
    if (error instanceof LinkError) return false;
    throw error;
  }
}

export function verifyAndPrint(module: Module): void {
  verifyModule(module);
  printModule(module);
}

export const bitcodeOptions: fc.Arbitrary<BitcodeOptions> = fc.record({
  opaquePointers: fc.boolean(),
  literalStructs: fc.boolean(),
  onDemand: fc.boolean(),
});

export function readsAsBitcode(bytes: Buffer, options: BitcodeOptions): boolean {
  return isAccepted(() => verifyAndPrint(readBitcode('damaged.bc', bytes, options)));
}
