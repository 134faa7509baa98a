import { openSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import type * as main from '../cli/main.ts';
import { CodeCache, userCache } from './code-cache.ts';
import { identifyNode, type NodeBuild } from './node-build.ts';
import { readBriefly } from './read-briefly.ts';

/** The bundle begins with a comment of this length that holds its `Contents` as JSON. */
export const HEADER_LENGTH = 512;
export const MAIN_PART = 'main';

export interface Contents {
  /** Of all parts. */
  readonly digest: string;
  /** The offset and length of each: a function expression that takes `require` and a `Host`, and gives its exports. */
  readonly parts: Readonly<Record<string, readonly [number, number]>>;
}

/** What a part cannot have by itself, since it is not run as a module. */
export interface Host {
  readonly importModule: (url: string) => Promise<unknown>;
  readonly loadPart: (name: string) => unknown;
}

/** The command's one bundled file. A part of it is read when it is first needed, with its compiled code. */
export class Bundle {
  private readonly file: string;
  /** It stays open, so that all parts are of one release even if the file is replaced. */
  private readonly descriptor: number;
  private readonly contents: Contents;
  private readonly require: (name: string) => unknown;
  private readonly host: Host;
  private readonly scripts = new Map<string, Script>();
  private readonly node: NodeBuild | undefined = identifyNode();
  private cache: CodeCache | undefined;

  constructor(folder: string, require: (name: string) => unknown, importModule: Host['importModule']) {
    this.file = join(folder, 'command.cjs');
    this.descriptor = openSync(this.file, 'r');
    this.contents = JSON.parse(this.text('//'.length, HEADER_LENGTH - '//'.length));
    this.require = require;
    this.host = { importModule, loadPart: (name: string): unknown => this.evaluate(this.compile(name)) };
    this.cache = this.node && new CodeCache(join(folder, 'code-cache'), this.contents.digest, this.node, false);
  }

  /** Compiling is a third of a small link, so it is spared where it can be. */
  async load(): Promise<typeof main> {
    let script = this.compile(MAIN_PART);
    if (script.cachedDataRejected !== false) {
      this.cache = this.node && userCache(this.contents.digest, this.node);
      if (this.cache !== undefined) script = this.compile(MAIN_PART);
    }
    return script.cachedDataRejected === false ? this.evaluate(script) : this.fillCache(script);
  }

  /** A cache holds only the functions that have run, so typical links are run first. */
  async fillCache(script: Script = this.compile(MAIN_PART)): Promise<typeof main> {
    const command = this.evaluate<typeof main>(script);
    if (this.cache?.prepare()) {
      await command.rehearse();
      for (const [name, part] of this.scripts) this.cache.write(name, part.createCachedData());
    }
    return command;
  }

  private text(start: number, length: number): string {
    return readBriefly(this.descriptor, start, length).toString('latin1');
  }

  private compile(name: string): Script {
    const source = this.text(...this.contents.parts[name]);
    const script = new Script(source, { filename: `${this.file}#${name}`, cachedData: this.cache?.read(name) });
    this.scripts.set(name, script);
    return script;
  }

  private evaluate<Exports>(script: Script): Exports {
    return script.runInThisContext()(this.require, this.host);
  }
}
