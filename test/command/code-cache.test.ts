import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CodeCache } from '../../src/launcher/code-cache.ts';
import { identifyNode } from '../../src/launcher/node-build.ts';
import { COMMAND, runCommand, runTool, scratchFolder } from '../support/command.ts';
import { WAVE } from '../support/project.ts';

const NODE = identifyNode();
const ARGS = ['-', '--libdevice=builtin'];

/** A copy of the command, and a home for the user's cache. */
function installation() {
  const folder = scratchFolder();
  cpSync(dirname(COMMAND), join(folder, 'dist'), { recursive: true });
  const home = join(folder, 'home');
  const run = (env = {}) =>
    runTool(process.execPath, [join(folder, 'dist', 'nvvm-link.cjs'), ...ARGS], {
      input: WAVE,
      env: { XDG_CACHE_HOME: home, NODE_OPTIONS: undefined, ...env },
    });
  const own = join(home, 'nvvm-link', NODE.name);
  return { folder, shipped: join(folder, 'dist', 'code-cache'), own, run };
}

function change(path, edit) {
  writeFileSync(path, edit(readFileSync(path)));
}

const DAMAGES = {
  emptied: () => '',
  'cut in half': (bytes) => bytes.subarray(0, bytes.length / 2),
  'cut by a byte': (bytes) => bytes.subarray(0, -1),
  'zeroed in the middle': (bytes) => bytes.fill(0, 5000, 50_000),
  'made for another bundle': (bytes) =>
    Buffer.from(bytes.toString('latin1').replace(/(?<= of )[\da-f]{64}/g, '0'.repeat(64)), 'latin1'),
};

describe('the command', () => {
  const expected = runCommand(ARGS, { input: WAVE });

  test('writes nothing while the cache that came with it is good', () => {
    const { folder, run } = installation();
    expect(expected.stdout).toContain('@wave');
    expect(run()).toEqual(expected);
    expect(readdirSync(folder)).toEqual(['dist']);
  });

  test('makes a cache of its own once, if that one is missing', () => {
    const { shipped, own, run } = installation();
    rmSync(shipped, { recursive: true });
    expect(run()).toEqual(expected);
    expect(readdirSync(own).sort()).toEqual(['builtin', 'main']);
    const { ino } = statSync(join(own, 'main'));
    expect(run()).toEqual(expected);
    expect(statSync(join(own, 'main')).ino).toBe(ino);
  });

  test.for(Object.keys(DAMAGES))('gives the same result if both caches are %s', (name) => {
    const { shipped, own, run } = installation();
    for (const folder of [shipped, own]) {
      for (const part of readdirSync(folder)) change(join(folder, part), DAMAGES[name]);
      expect(run()).toEqual(expected);
    }
  });

  test('gives the same result with no place for a cache', () => {
    const { folder, shipped, run } = installation();
    rmSync(shipped, { recursive: true });
    writeFileSync(join(folder, 'home'), '');
    expect(run()).toEqual(expected);
    expect(run({ XDG_CACHE_HOME: undefined, LOCALAPPDATA: undefined, HOME: undefined })).toEqual(expected);
  });
});

describe('a cache', () => {
  const data = Buffer.from(Array.from({ length: 100_000 }, (_, i) => i % 251));
  const filled = () => {
    const folder = join(scratchFolder(), 'cache');
    const cache = new CodeCache(folder, 'digest', NODE, true);
    expect(cache.prepare()).toBe(true);
    cache.write('part', data);
    expect(cache.read('part')?.equals(data)).toBe(true);
    return { cache, folder, file: join(folder, 'part') };
  };

  test.for([0, 40_000, 99_999, 100_003, 150_000, -1])('is not read with a bit flipped in byte %i', (offset) => {
    const { cache, file } = filled();
    change(file, (bytes) => {
      bytes[offset < 0 ? bytes.length + offset : offset] ^= 4;
      return bytes;
    });
    expect(cache.read('part')).toBeUndefined();
  });

  test('is not read for another bundle or part', () => {
    const { cache, folder, file } = filled();
    expect(new CodeCache(folder, 'tsegid', NODE, true).read('part')).toBeUndefined();
    cpSync(file, join(folder, 'trap'));
    expect(cache.read('trap')).toBeUndefined();
  });

  test('is not read by another build of the same version of Node', () => {
    const folder = scratchFolder();
    const cacheOf = (executable: string, date: number) => {
      writeFileSync(join(folder, 'node'), executable);
      utimesSync(join(folder, 'node'), date, date);
      return new CodeCache(folder, 'digest', identifyNode(join(folder, 'node')), false);
    };
    const rest = '.'.repeat(10_000);
    cacheOf(`build 1${rest}`, 1).write('part', data);
    expect(cacheOf(`build 1${rest}`, 1).read('part')?.equals(data)).toBe(true);
    expect(cacheOf(`build 2${rest}`, 1).read('part')).toBeUndefined();
    expect(cacheOf(`build 1${rest}.`, 1).read('part')).toBeUndefined();
    expect(cacheOf(`build 1${rest}`, 2).read('part')).toBeUndefined();
  });

  test('is not read where others may write', () => {
    for (const key of ['file', 'folder']) {
      const places = filled();
      chmodSync(places[key], 0o777);
      expect(places.cache.read('part')).toBeUndefined();
      expect(places.cache.prepare()).toBe(key === 'file');
    }
  });
});
