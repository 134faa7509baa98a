import {
  closeSync,
  existsSync,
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
import { fail, wholeFile } from '../ir/diagnostics.ts';
import { errorCode, reasonFor, waitForDescriptor } from '../node/files.ts';

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;
const NULL_DEVICE = '/dev/null';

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
function untilPipeCloses(write: () => void): void {
  try {
    write();
  } catch (error) {
    // Where the parent is Node, the pipe is a socket.
    if (errorCode(error) !== 'EPIPE' && errorCode(error) !== 'ECONNRESET') throw error;
  }
}

export function writeStandardOutput(chunks: readonly Uint8Array[]): void {
  try {
    untilPipeCloses(() => writeAll(STANDARD_OUTPUT, chunks));
  } catch (error) {
    fail(`cannot write the output: ${reasonFor(error)}`);
  }
}

/** Writes all that there will be. The reader sees the end at once, and need not wait until Node has shut down. */
export function finishStandardOutput(chunks: readonly Uint8Array[]): void {
  writeStandardOutput(chunks);
  try {
    closeSync(STANDARD_OUTPUT);
  } catch (error) {
    fail(`cannot write the output: ${reasonFor(error)}`);
  }
  // The next file to be opened, perhaps by a plugin, would become standard output, and Node aborts when it closes one.
  if (existsSync(NULL_DEVICE)) openSync(NULL_DEVICE, 'w');
}

export function writeStandardError(text: string): void {
  try {
    writeAll(STANDARD_ERROR, [Buffer.from(text)]);
  } catch {
    // There is nowhere left to say so.
  }
}

export function isTerminal(stream: 'stdout' | 'stderr'): boolean {
  try {
    const descriptor = stream === 'stdout' ? STANDARD_OUTPUT : STANDARD_ERROR;
    return fstatSync(descriptor).isCharacterDevice() && process[stream].isTTY === true;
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

export interface OutputFile {
  readonly path: string;
  readonly chunks: readonly Uint8Array[];
}

/** Writes all of the files or none, by renaming finished ones into place. A device or pipe is written directly. */
export function writeFilesWhole(files: readonly OutputFile[]): void {
  const staged: { path: string; temporary: string; target: string }[] = [];
  let current = '';
  try {
    for (const { path, chunks } of files) {
      current = path;
      const older = statSync(path, { throwIfNoEntry: false });
      if (older !== undefined && !older.isFile()) {
        untilPipeCloses(() => writeTo(path, 'w', chunks));
        continue;
      }
      // A symbolic link stays a link.
      const target = older === undefined ? path : realpathSync.native(path);
      const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
      const temporary = join(dirname(target), `.${basename(target).slice(0, 50)}.${unique}.tmp`);
      staged.push({ path, temporary, target });
      writeTo(temporary, 'wx', chunks, older?.mode);
    }
    for (const { path, temporary, target } of staged) {
      current = path;
      renameSync(temporary, target);
    }
  } catch (error) {
    for (const { temporary } of staged) if (existsSync(temporary)) rmSync(temporary);
    fail(`cannot write it: ${reasonFor(error)}`, wholeFile(current));
  }
}
