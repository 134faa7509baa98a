import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { fail, wholeFile } from '../ir/diagnostics.ts';

import type { Input } from '../link/input.ts';

export const MAX_INPUT_BYTES = 256 * 1024 * 1024;
const FIRST_READ_BYTES = 64 * 1024;
const STANDARD_INPUT = 0;

export function refuseLarge(name: string): never {
  return fail(`the input is larger than the limit of ${MAX_INPUT_BYTES / 2 ** 20} MiB`, wholeFile(name));
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  ENAMETOOLONG: 'the name is too long',
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Why a file operation failed, in words. */
export function reasonFor(error: unknown): string {
  return REASONS[errorCode(error) ?? ''] ?? (error instanceof Error ? error.message : String(error));
}

/** Sleeps briefly, for a descriptor that a parent process has left non-blocking. */
export function waitForDescriptor(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
}

export function readSome(descriptor: number, buffer: Buffer, offset: number): number {
  for (;;) {
    try {
      return readSync(descriptor, buffer, offset, buffer.length - offset, null);
    } catch (error) {
      if (errorCode(error) === 'EOF') return 0;
      if (errorCode(error) !== 'EAGAIN') throw error;
      waitForDescriptor();
    }
  }
}

/** Nothing if there is more than the limit. A pipe or device has no size to go by, so this counts as it reads. */
function readAll(descriptor: number): Buffer | undefined {
  const { size } = fstatSync(descriptor);
  if (size > MAX_INPUT_BYTES) return undefined;
  const full: Buffer[] = [];
  let total = 0;
  let buffer = Buffer.allocUnsafeSlow(size > 0 ? size + 1 : FIRST_READ_BYTES);
  let length = 0;
  for (let count = readSome(descriptor, buffer, 0); count > 0; count = readSome(descriptor, buffer, length)) {
    length += count;
    total += count;
    if (total > MAX_INPUT_BYTES) return undefined;
    if (length < buffer.length) continue;
    full.push(buffer);
    buffer = Buffer.allocUnsafeSlow(Math.min(total, 4 * 1024 * 1024));
    length = 0;
  }
  return full.length === 0 ? buffer.subarray(0, length) : Buffer.concat([...full, buffer.subarray(0, length)]);
}

function readDescriptor(name: string, open: () => number): Input {
  let bytes: Buffer | undefined;
  let descriptor = STANDARD_INPUT;
  try {
    descriptor = open();
    bytes = readAll(descriptor);
  } catch (error) {
    fail(`cannot read it: ${reasonFor(error)}`, wholeFile(name));
  } finally {
    if (descriptor !== STANDARD_INPUT) closeSync(descriptor);
  }
  return { name, bytes: bytes ?? refuseLarge(name) };
}

export function readFileInput(path: string): Input {
  return readDescriptor(path, () => openSync(path, 'r'));
}

export function readStandardInput(): Input {
  return readDescriptor('<stdin>', () => STANDARD_INPUT);
}
