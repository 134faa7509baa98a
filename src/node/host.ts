import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Host } from '../link/host.ts';
import { LibraryFile } from '../link/library-cache.ts';
import { RecentValues } from '../support/recent-values.ts';
import { chooseLibdevice } from './choose-libdevice.ts';
import { readFileInput } from './files.ts';
import { loadDisassembler } from './lazy.ts';

export const NODE_HOST: Host = {
  chooseLibdevice,
  libraryAt,
  disassemble: (name, bytes, obstacle) => loadDisassembler().disassemble(name, bytes, obstacle),
};

const byPath = new RecentValues<{ stamp: string; file: LibraryFile }>();

function stampOf(path: string): string {
  try {
    const { dev, ino, size, mtimeMs, ctimeMs } = statSync(path);
    return `${dev} ${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return '';
  }
}

function libraryAt(path: string): LibraryFile {
  const stamp = stampOf(path);
  return byPath.get(
    `${resolve(path)}\0${path}`,
    () => ({ stamp, file: new LibraryFile(readFileInput(path), NODE_HOST) }),
    (known) => known.stamp === stamp,
  ).file;
}
