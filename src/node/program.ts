import { type Linked, runLinkJob } from '../core/link-job.ts';
import { type CompileOptions, checkOptions, type LinkOptions } from '../core/options.ts';
import { type Diagnostic, UsageError } from '../ir/diagnostics.ts';
import type { Input } from '../link/input.ts';
import { parseOptionStrings } from './arguments.ts';
import { MAX_INPUT_BYTES, refuseLarge } from './files.ts';
import { NODE_HOST } from './host.ts';
import { irTextOf } from './ir-text.ts';
import { loadPlugins, loadToolchain } from './lazy.ts';
import { diagnosticsForIr } from './llc-flags.ts';

/** What `Program.link` gives. */
export interface LinkResult {
  /** The linked module, as text for llc. */
  readonly ir: string;
  /** Warnings and notes. */
  readonly diagnostics: readonly Diagnostic[];
}

/** What `Program.compile` gives. */
export interface CompileResult extends LinkResult {
  /** What llc made of `ir`. */
  readonly ptx: string;
  /** What ptxas made of `ptx`, with `emit: 'cubin'`. */
  readonly cubin?: Uint8Array;
}

/** Modules and libraries to be linked. It may be linked any number of times; no link affects another. */
export class Program {
  readonly #modules: Input[] = [];
  readonly #libraries: Input[] = [];

  /**
   * Adds a module, as IR text or as the bytes of text or bitcode. libdevice is recognised and used as the library.
   * `name` is what messages call it.
   */
  addModule(source: string | Uint8Array, name: string = '<module>'): void {
    this.#modules.push(inputOf(source, name));
  }

  /** Adds a library, of which only what is reached gets linked. libdevice added here replaces the `libdevice` option. */
  addLibrary(source: string | Uint8Array, name: string = '<library>'): void {
    this.#libraries.push(inputOf(source, name));
  }

  /**
   * Links the modules into one. Needs no LLVM tool.
   * @param options An object, or strings as for the command or libnvvm, such as `['-ftz=1']`.
   * @throws {LinkError} For bad input or options.
   */
  link(options: LinkOptions | readonly string[] = {}): LinkResult {
    const checked = optionsOf(options);
    const linked = this.#link(checked);
    return { ir: irTextOf(linked), diagnostics: diagnosticsForIr(linked, checked) };
  }

  /** Links the modules, then runs llc and ptxas. */
  compile(options: CompileOptions & { emit: 'cubin' }): Promise<CompileResult & { readonly cubin: Uint8Array }>;
  /**
   * Links the modules, then runs llc, and ptxas if a cubin is asked for.
   * @param options An object, or strings as for the command or libnvvm, such as `['-ftz=1', '-arch=compute_80']`.
   * @throws {LinkError} As a rejection, for bad input or options, or a tool that is missing or fails.
   */
  compile(options?: CompileOptions | readonly string[]): Promise<CompileResult>;
  async compile(options: CompileOptions | readonly string[] = {}): Promise<CompileResult> {
    const checked = optionsOf(options);
    const linked = this.#link(checked);
    const { ptx, cubin, diagnostics } = await loadToolchain().compileLinked(linked, checked);
    return { ir: irTextOf(linked), ptx: ptx.toString(), ...(cubin && { cubin }), diagnostics };
  }

  #link(options: LinkOptions): Linked {
    const plugins = options.plugin?.length ? loadPlugins().requirePlugins(options.plugin) : [];
    return runLinkJob({ modules: this.#modules, libraries: this.#libraries, options, plugins }, NODE_HOST);
  }
}

function isList(options: unknown): options is readonly string[] {
  return Array.isArray(options);
}

function optionsOf(options: CompileOptions | readonly string[]): CompileOptions {
  return checkOptions(isList(options) ? parseOptionStrings(options) : options);
}

/** Copies the bytes, so that the caller may reuse its buffer. */
function inputOf(source: string | Uint8Array, name: string): Input {
  if (typeof name !== 'string' || (typeof source !== 'string' && !(source instanceof Uint8Array))) {
    throw new UsageError('a module is given as a string or a Uint8Array, and its name as a string');
  }
  if (source.length > MAX_INPUT_BYTES || Buffer.byteLength(source) > MAX_INPUT_BYTES) refuseLarge(name);
  return { name, bytes: typeof source === 'string' ? Buffer.from(source) : Buffer.from(source) };
}
