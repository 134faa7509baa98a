import {
  closeSync,
  fchmodSync,
  fstatSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fail, wholeFile } from '../diagnostics.ts';
import { errorCode, reasonFor, waitForDescriptor } from '../input/files.ts';

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;

/** Writes to the descriptor itself: `process.stdout` takes milliseconds to set up. */
function writeAll(descriptor: number, chunks: readonly Uint8Array[]): void {
  for (const chunk of chunks) {
    for (let offset = 0; offset < chunk.length; ) {
      try {
        offset += writeSync(descriptor, chunk, offset);
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') throw error;
        waitForDescriptor();
      }
    }
  }
}

/** A reader that has closed the pipe wants no more, which is no error. */
export function writeStandardOutput(chunks: readonly Uint8Array[]): void {
  try {
    writeAll(STANDARD_OUTPUT, chunks);
  } catch (error) {
    if (errorCode(error) !== 'EPIPE') fail(`cannot write the output: ${reasonFor(error)}`);
  }
}

export function writeStandardError(text: string): void {
  try {
    writeAll(STANDARD_ERROR, [Buffer.from(text)]);
  } catch {
    // There is nowhere left to say so.
  }
}

export function standardErrorIsTerminal(): boolean {
  try {
    return fstatSync(STANDARD_ERROR).isCharacterDevice() && process.stderr.isTTY === true;
  } catch {
    return false;
  }
}

function writeTo(path: string, flags: string, chunks: readonly Uint8Array[], mode?: number): void {
  const descriptor = openSync(path, flags);
  try {
    if (mode !== undefined) fchmodSync(descriptor, mode);
    writeAll(descriptor, chunks);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes a file whole or not at all, by renaming a finished one over it. A device or pipe is written in place. */
export function writeFileWhole(path: string, chunks: readonly Uint8Array[]): void {
  let temporary: string | undefined;
  try {
    const older = statSync(path, { throwIfNoEntry: false });
    if (older !== undefined && !older.isFile()) {
      writeTo(path, 'w', chunks);
      return;
    }
    // A symbolic link stays a link.
    const target = older === undefined ? path : realpathSync(path);
    const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
    temporary = join(dirname(target), `.${basename(target).slice(0, 60)}.${unique}.tmp`);
    writeTo(temporary, 'wx', chunks, older?.mode);
    renameSync(temporary, target);
  } catch (error) {
    if (temporary !== undefined && errorCode(error) !== 'ENOTDIR') rmSync(temporary, { force: true });
    if (errorCode(error) !== 'EPIPE') fail(`cannot write it: ${reasonFor(error)}`, wholeFile(path));
  }
}
