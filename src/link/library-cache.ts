/** Libraries are read once a process. What is kept is bounded, and changes no result. */

import type { Module } from '../ir/module.ts';
import { RecentValues } from '../support/recent-values.ts';
import type { Host } from './host.ts';
import type { Input } from './input.ts';
import { isLibdevice } from './library.ts';
import { type InputOptions, readModule } from './read-module.ts';

/** One library's bytes, and the modules that have been read from them. */
export class LibraryFile {
  readonly input: Input;
  private readonly host: Host;
  private readonly modules = new RecentValues<Module>();
  private recognized: boolean | undefined = undefined;
  /** It has opaque pointers of its own, so asking for them needs no second reading. */
  private isOpaque = false;

  constructor(input: Input, host: Host) {
    this.host = host;
    this.input = input;
  }

  get isLibdevice(): boolean {
    this.recognized ??= isLibdevice(this.module({}, ''));
    return this.recognized;
  }

  /** Each `variant` gets a module of its own, so that it can be specialised in place. */
  module(options: InputOptions, variant: string): Module {
    const key = JSON.stringify([
      !options.opaquePointers || this.isOpaque,
      options.literalStructs,
      [...(options.typeNames ?? [])],
      variant,
    ]);
    const module = this.modules.get(key, () => readModule(this.input, options, this.host));
    this.isOpaque ||= module.opaquePointers && !options.opaquePointers;
    return module;
  }
}

const byContent = new RecentValues<LibraryFile>();

export function libraryOf(input: Input, host: Host): LibraryFile {
  const isSame = (known: LibraryFile): boolean => known.input.bytes.equals(input.bytes);
  return byContent.get(`${input.bytes.length} ${input.name}`, () => new LibraryFile(input, host), isSame);
}

/** Spares reading libdevice again where it comes as an input, link after link. */
export function isKnownLibdevice({ name, bytes }: Input): boolean {
  for (const known of byContent.all()) {
    if (known.input.name === name && known.input.bytes.equals(bytes) && known.isLibdevice) return true;
  }
  return false;
}
