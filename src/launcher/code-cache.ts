/**
 * V8's compiled code for the bundle, kept on disk. It is only a cache: whatever is wrong with it, the bundle is
 * compiled from its source instead.
 */
import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';

const WRITABLE_BY_OTHERS = 0o022;

/** Code must not come from where another user could have put it. Windows has no such modes, but a private profile. */
function isPrivate({ uid, mode }: Stats): boolean {
  return process.getuid === undefined || (uid === process.getuid() && (mode & WRITABLE_BY_OTHERS) === 0);
}

/** For when the cache that came with the bundle was made by another version of Node. */
export function userCachePath(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const folder = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, '.cache'));
  return folder && isAbsolute(folder)
    ? join(folder, 'nvvm-link', `${process.version}-${process.arch}.cache`)
    : undefined;
}

/**
 * A file holds the bundle's identity and then the data twice. V8 runs damaged data unchecked, and comparing two
 * copies takes a fraction of the time of loading one of Node's checksums.
 */
export function readCache(path: string, identity: string, mustBePrivate: boolean): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    if (mustBePrivate && !(isPrivate(fstatSync(descriptor)) && isPrivate(statSync(dirname(path))))) return undefined;
    const file = readFileSync(descriptor);
    const middle = (file.length + identity.length) / 2;
    const data = file.subarray(identity.length, middle);
    return file.toString('latin1', 0, identity.length) === identity && data.equals(file.subarray(middle))
      ? data
      : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** `makeData` runs only once the place has proved writable. */
export async function writeCache(
  path: string,
  identity: string,
  mustBePrivate: boolean,
  makeData: () => Promise<Buffer>,
): Promise<void> {
  const temporary = `${path}.${process.pid}`;
  let isCreated = false;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    if (mustBePrivate && !isPrivate(statSync(dirname(path)))) return;
    writeFileSync(temporary, '', { flag: 'wx', mode: 0o644 });
    isCreated = true;
    const data = await makeData();
    writeFileSync(temporary, Buffer.concat([Buffer.from(identity, 'latin1'), data, data]));
    renameSync(temporary, path);
  } catch {
    if (isCreated) rmSync(temporary, { force: true });
  }
}
