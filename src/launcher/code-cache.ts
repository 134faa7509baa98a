/**
 * V8's compiled code for the parts of the bundle, kept on disk. It is only a cache: whatever is wrong with it, a part
 * is compiled from its source instead.
 */
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { isAbsolute, join } from 'node:path';
import type { NodeBuild } from './node-build.ts';
import { readBriefly } from './read-briefly.ts';

const WRITABLE_BY_OTHERS = 0o022;
const COMPARED_BYTES = 32 * 1024;

/** Code must not come from where another user could have put it. Windows has no such modes, but a private profile. */
function isPrivate({ uid, mode }: Stats): boolean {
  return process.getuid === undefined || (uid === process.getuid() && (mode & WRITABLE_BY_OTHERS) === 0);
}

/** Whether the file holds `data` at `start`. */
function holds(descriptor: number, start: number, data: Buffer): boolean {
  const piece = Buffer.allocUnsafeSlow(COMPARED_BYTES);
  for (let at = 0; at < data.length; at += COMPARED_BYTES) {
    const end = Math.min(at + COMPARED_BYTES, data.length);
    const count = readSync(descriptor, piece, 0, end - at, start + at);
    if (piece.compare(data, at, end, 0, count) !== 0) return false;
  }
  return true;
}

/**
 * A folder with a file for each part. A file holds the data and a seal that names the part, the bundle and the build
 * of Node, and then both again: V8 runs damaged data unchecked, and comparing two copies is quicker than loading one of
 * Node's checksums.
 */
export class CodeCache {
  private readonly folder: string;
  private readonly digest: string;
  private readonly node: NodeBuild;
  private readonly mustBePrivate: boolean;

  constructor(folder: string, digest: string, node: NodeBuild, mustBePrivate: boolean) {
    this.folder = folder;
    this.digest = digest;
    this.node = node;
    this.mustBePrivate = mustBePrivate;
  }

  /** The bytes are those of `readBriefly`. */
  read(part: string): Buffer | undefined {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(join(this.folder, part), constants.O_RDONLY | constants.O_NONBLOCK);
      const stats = fstatSync(descriptor);
      if (this.mustBePrivate && !(isPrivate(stats) && isPrivate(statSync(this.folder)))) return undefined;
      const copy = readBriefly(descriptor, 0, stats.size >> 1);
      const seal = this.sealOf(part);
      const dataLength = copy.length - seal.length;
      const isSound = copy.toString('latin1', dataLength) === seal && holds(descriptor, copy.length, copy);
      return isSound ? copy.subarray(0, dataLength) : undefined;
    } catch {
      return undefined;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  /** Makes the folder, and says whether it is worth writing to. */
  prepare(): boolean {
    try {
      mkdirSync(this.folder, { recursive: true, mode: this.mustBePrivate ? 0o700 : 0o755 });
      accessSync(this.folder, constants.W_OK);
      return !this.mustBePrivate || isPrivate(statSync(this.folder));
    } catch {
      return false;
    }
  }

  write(part: string, data: Buffer): void {
    const path = join(this.folder, part);
    const temporary = `${path}.${process.pid}`;
    const seal = Buffer.from(this.sealOf(part), 'latin1');
    try {
      try {
        writeFileSync(temporary, Buffer.concat([data, seal, data, seal]), { flag: 'wx', mode: 0o644 });
        renameSync(temporary, path);
      } finally {
        rmSync(temporary, { force: true });
      }
    } catch {
      // The next run compiles again.
    }
  }

  private sealOf(part: string): string {
    return `${part} of ${this.digest} by ${this.node.name} ${this.node.header}`;
  }
}

/** For when the cache that came with the bundle was made by another build of Node. */
export function userCache(digest: string, node: NodeBuild): CodeCache | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME, NODE_OPTIONS } = process.env;
  // V8's flags are part of what a cache must match, and these can change them from run to run.
  if (process.execArgv.length > 0 || NODE_OPTIONS) return undefined;
  const base = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, '.cache'));
  if (!base || !isAbsolute(base)) return undefined;
  return new CodeCache(join(base, 'nvvm-link', node.name), digest, node, true);
}
