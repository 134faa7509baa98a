import type { Global } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';

export interface LibrarySymbol {
  readonly global: Global;
  readonly module: Module;
}

/** Definitions in one pointer style. It outlives a link, and is changed only by specialising its functions. */
export interface Library {
  /** The definition that the library exports under this name. */
  find(name: string): LibrarySymbol | undefined;
  /** Its public functions. */
  names(): string[];
}

/** A library that is opened when it is first asked for something. */
export interface LibraryHandle {
  readonly origin: 'library' | 'libdevice';
  /** Whether it is worth opening for this name. */
  mayDefine(name: string): boolean;
  /** Nothing if there is no such library, as under `--libdevice=none`. */
  open(destination: Module): Library | undefined;
}

function isExported(global: Global): boolean {
  return !global.isDeclaration && !global.isLocal && global.linkage !== 'appending';
}

export function moduleLibrary(module: Module): Library {
  return {
    find(name: string): LibrarySymbol | undefined {
      const global = module.global(name);
      return global !== undefined && isExported(global) ? { global, module } : undefined;
    },
    names: (): string[] =>
      module.globals.filter((global) => global.asFunction && isExported(global)).map(({ name }) => name),
  };
}

/** libdevice has some 300 functions in every release. */
const FEWEST_LIBDEVICE_FUNCTIONS = 200;

/** Whether a module is libdevice, NVIDIA's or another, and not a program that defines some of its names. */
export function isLibdevice(module: Module): boolean {
  if (module.globals.length < FEWEST_LIBDEVICE_FUNCTIONS) return false;
  const names = moduleLibrary(module).names();
  return names.length >= FEWEST_LIBDEVICE_FUNCTIONS && names.every((name) => name.startsWith('__nv'));
}
