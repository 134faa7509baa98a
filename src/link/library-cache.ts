/** Libraries are read once a process. What is kept is bounded, and changes no result. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Input, readFileInput } from '../input/files.ts';
import { type InputOptions, readModule } from '../input/read-module.ts';
import type { Module } from '../ir/module.ts';
import { RecentValues } from '../recent-values.ts';
import { isLibdevice } from './library.ts';

/** One library's bytes, and the modules that have been read from them. */
export class LibraryFile {
  readonly input: Input;
  private readonly modules = new RecentValues<Module>();
  private recognized: boolean | undefined = undefined;
  /** It has opaque pointers of its own, so asking for them needs no second reading. */
  private isOpaque = false;

  constructor(input: Input) {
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
    const module = this.modules.get(key, () => readModule(this.input, options));
    this.isOpaque ||= module.opaquePointers && !options.opaquePointers;
    return module;
  }
}

const byPath = new RecentValues<{ stamp: string; file: LibraryFile }>();
const byContent = new RecentValues<LibraryFile>();

function stampOf(path: string): string {
  try {
    const { dev, ino, size, mtimeMs, ctimeMs } = statSync(path);
    return `${dev} ${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return '';
  }
}

/** Reads the file again if it has changed. */
export function libraryAt(path: string): LibraryFile {
  const stamp = stampOf(path);
  const read = (): { stamp: string; file: LibraryFile } => ({ stamp, file: new LibraryFile(readFileInput(path)) });
  return byPath.get(`${resolve(path)}\0${path}`, read, (known) => known.stamp === stamp).file;
}

export function libraryOf(input: Input): LibraryFile {
  const isSame = (known: LibraryFile): boolean => known.input.bytes.equals(input.bytes);
  return byContent.get(`${input.bytes.length} ${input.name}`, () => new LibraryFile(input), isSame);
}

/** Spares reading libdevice again where it comes as an input, link after link. */
export function isKnownLibdevice({ name, bytes }: Input): boolean {
  for (const known of byContent.all()) {
    if (known.input.name === name && known.input.bytes.equals(bytes) && known.isLibdevice) return true;
  }
  return false;
}
