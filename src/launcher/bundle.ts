import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import type * as main from '../cli/main.ts';
import { readCache, userCachePath, writeCache } from './code-cache.ts';

/** The bundle begins with a comment of this length that holds a digest of the rest. V8 wants its data aligned. */
export const IDENTITY_LENGTH = 64;

/** What the bundle cannot have by itself, since it is not run as a module. */
export interface Host {
  readonly require: (name: string) => unknown;
  readonly importModule: (url: string) => Promise<unknown>;
}

/** The command's one bundled file, and its code cache. */
export class Bundle {
  private readonly file: string;
  private readonly source: string;
  private readonly identity: string;
  private readonly host: Host;

  constructor(folder: string, host: Host) {
    this.file = join(folder, 'command.cjs');
    this.source = readFileSync(this.file, 'latin1');
    this.identity = this.source.slice(0, IDENTITY_LENGTH);
    this.host = host;
  }

  /** Compiling is a third of a small link, so it is spared where it can be. */
  async load(): Promise<typeof main> {
    const shipped = this.fromCache(`${this.file}.cache`, false);
    if (shipped !== undefined) return this.evaluate(shipped);
    // V8's flags are part of what a cache must match, and these can change them from run to run.
    const path = process.execArgv.length > 0 || process.env.NODE_OPTIONS ? undefined : userCachePath();
    const own = path === undefined ? undefined : this.fromCache(path, true);
    return this.evaluate(own ?? (path === undefined ? this.compile() : await this.saveCache(path, true)));
  }

  /** A cache holds only the functions that have run, so a typical link is run first. */
  async saveCache(path = `${this.file}.cache`, mustBePrivate = false): Promise<Script> {
    const script = this.compile();
    await writeCache(path, this.identity, mustBePrivate, async (): Promise<Buffer> => {
      await this.evaluate(script).rehearse();
      return script.createCachedData();
    });
    return script;
  }

  private compile(cachedData?: Buffer): Script {
    return new Script(this.source, { filename: this.file, cachedData });
  }

  private fromCache(path: string, mustBePrivate: boolean): Script | undefined {
    const data = readCache(path, this.identity, mustBePrivate);
    const script = data && this.compile(data);
    return script?.cachedDataRejected === false ? script : undefined;
  }

  private evaluate(script: Script): typeof main {
    return script.runInThisContext()(this.host.require, this.host.importModule);
  }
}
