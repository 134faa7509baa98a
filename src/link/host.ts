import type { UnsupportedBitcode } from '../bitcode/unsupported.ts';
import type { LibraryFile } from './library-cache.ts';

/** `file` is one that the user named, which may or may not be NVIDIA's. */
export type LibdeviceChoice =
  { readonly kind: 'builtin' | 'none' } | { readonly kind: 'cuda' | 'file'; readonly path: string };

/** All that a link needs from the machine. The layers up to `core` touch no file, process or environment variable. */
export interface Host {
  /** What the `libdevice` option comes to here. */
  chooseLibdevice(option: string | undefined): LibdeviceChoice;
  /** The same object for as long as the file stays the same. */
  libraryAt(path: string): LibraryFile;
  /** The text of bitcode that our own reader does not know. */
  disassemble(name: string, bytes: Buffer, obstacle: UnsupportedBitcode): Buffer;
}
