import type { Module } from '../ir/module.ts';
import { builtinLibrary } from './builtin-library.ts';
import type { Host } from './host.ts';
import { type Library, type LibraryHandle, moduleLibrary } from './library.ts';
import type { LibraryFile } from './library-cache.ts';
import { adoptStructs, clashingStructs } from './struct-names.ts';
import { gpuMachineOf } from './target.ts';

/** Thrown when a library turns out to have opaque pointers and the module has not; the link starts over. */
export class OpaqueLibraryFound extends Error {}

/** The triple of NVIDIA's file. */
const NVIDIA_TRIPLE = 'nvptx64-nvidia-gpulibs';

/** The built-in library's own symbols, which it supplies whichever libdevice is chosen. */
const isOurSymbol = (name: string): boolean => name.startsWith('__nvl_');
const isLibdeviceSymbol = (name: string): boolean => name.startsWith('__nv') && !isOurSymbol(name);

/** The libraries of one link. Each is opened when something first needs it. */
export class LibrarySet {
  /** The user's libraries in order, then libdevice, then the built-in library for its own symbols. */
  readonly handles: LibraryHandle[];
  /** `none` until libdevice is opened, so that output which needs none is the same on every machine. */
  libdeviceKind: 'none' | 'builtin' | 'cuda' | 'file' = 'none';
  libdeviceName: string | undefined = undefined;
  /** libdevice's file, if it was found on disk and read. */
  libdevicePath: string | undefined = undefined;
  private readonly host: Host;
  private readonly variant: string;

  /** Among `files`, the first that is libdevice stands in for `option`. `variant` says how it will be specialised. */
  constructor(files: readonly LibraryFile[], option: string | undefined, variant: string, host: Host) {
    this.host = host;
    this.variant = variant;
    this.handles = files.map((file) =>
      handle(
        'library',
        () => true,
        (destination) => (file.isLibdevice ? undefined : moduleLibrary(this.read(file, destination, false))),
      ),
    );
    this.handles.push(
      handle('libdevice', isLibdeviceSymbol, (destination) => {
        const given = files.find((file) => file.isLibdevice);
        return given === undefined ? this.openChosen(option, destination) : this.openFile(given, 'file', destination);
      }),
      handle('libdevice', isOurSymbol, ({ opaquePointers }) => {
        const isRefused =
          this.libdeviceKind === 'none' &&
          !files.some((file) => file.isLibdevice) &&
          host.chooseLibdevice(option).kind === 'none';
        if (isRefused) return undefined;
        // If libdevice is opened later, it takes over the name.
        if (this.libdeviceKind === 'none') this.libdeviceKind = 'builtin';
        return builtinLibrary(opaquePointers, variant);
      }),
    );
  }

  private openChosen(option: string | undefined, destination: Module): Library | undefined {
    const choice = this.host.chooseLibdevice(option);
    if ('path' in choice) {
      this.libdevicePath = choice.path;
      return this.openFile(this.host.libraryAt(choice.path), choice.kind, destination);
    }
    this.libdeviceKind = choice.kind;
    return choice.kind === 'none' ? undefined : builtinLibrary(destination.opaquePointers, this.variant);
  }

  private openFile(file: LibraryFile, kind: 'cuda' | 'file', destination: Module): Library {
    const module = this.read(file, destination, true);
    this.libdeviceKind = module.triple === NVIDIA_TRIPLE ? 'cuda' : kind;
    this.libdeviceName = file.input.name;
    return moduleLibrary(module);
  }

  private read(file: LibraryFile, destination: Module, isLibdevice: boolean): Module {
    const options = { opaquePointers: destination.opaquePointers, literalStructs: isLibdevice || undefined };
    const variant = isLibdevice ? this.variant : '';
    let module = file.module(options, variant);
    // Either width will do: older releases of libdevice say `nvptx` and serve both.
    gpuMachineOf(module, file.input.name);
    if (module.opaquePointers && !destination.opaquePointers) throw new OpaqueLibraryFound();
    const typeNames = clashingStructs(destination, module);
    if (typeNames.size > 0) module = file.module({ ...options, typeNames }, variant);
    adoptStructs(destination, module);
    return module;
  }
}

function handle(
  origin: LibraryHandle['origin'],
  mayDefine: LibraryHandle['mayDefine'],
  open: LibraryHandle['open'],
): LibraryHandle {
  let opened: { library: Library | undefined } | undefined;
  return {
    origin,
    mayDefine,
    open(destination: Module): Library | undefined {
      opened ??= { library: open(destination) };
      return opened.library;
    },
  };
}
