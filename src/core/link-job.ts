/** The one road from inputs to linked IR. The command, the Bazel worker and `Program` all take it. */
import type { Pass, PassContext } from '../../passes/pass.ts';
import { type Diagnostic, diagnostic, LinkError, UsageError } from '../ir/diagnostics.ts';
import type { Global } from '../ir/globals.ts';
import type { Module } from '../ir/module.ts';
import { readable } from '../ir/names.ts';
import { verifyModule } from '../ir/verifier.ts';
import type { Host } from '../link/host.ts';
import { Importer } from '../link/importer.ts';
import type { Input } from '../link/input.ts';
import { libraryOf } from '../link/library-cache.ts';
import { LibrarySet, OpaqueLibraryFound } from '../link/library-set.ts';
import { type LoadOptions, loadInputs } from '../link/load.ts';
import { readModule, refuseFaults } from '../link/read-module.ts';
import { VERSION } from '../support/version.ts';
import { printChunks } from '../text/printer.ts';
import { BrokenModule, canSpecialize, runPasses, selectPasses, specializer } from './driver.ts';
import type { Architecture, LinkOptions } from './options.ts';
import { floatModesOf, type Settings, settle } from './settings.ts';

export interface LinkJob {
  readonly modules: readonly Input[];
  /** Libraries given as bytes, which come before those of `options.library`. */
  readonly libraries: readonly Input[];
  /** Already checked. */
  readonly options: LinkOptions;
  /** What `options.plugin` comes to. */
  readonly plugins: readonly Pass[];
}

export interface Linked {
  /** The IR text, in pieces. */
  readonly chunks: readonly Buffer[];
  readonly diagnostics: readonly Diagnostic[];
  readonly module: Module;
  readonly arch: Architecture;
  /** The paths of the libraries that were read from disk. */
  readonly filesRead: readonly string[];
}

/** Throws a `LinkError` that holds the warnings so far too. */
export function runLinkJob(job: LinkJob, host: Host): Linked {
  const passes = selectPasses(job.options, job.plugins);
  for (let opaquePointers = false; ; opaquePointers = true) {
    const reported: Diagnostic[] = [];
    try {
      return attempt(job, host, passes, opaquePointers, reported);
    } catch (error) {
      if (error instanceof OpaqueLibraryFound) continue;
      // Passes rely on valid IR, so before one is blamed the input gets the full check that is too slow for every link.
      if (error instanceof BrokenModule || !(error instanceof LinkError)) {
        for (const input of job.modules) refuseFaults(verifyModule(readModule(input, { opaquePointers }, host)));
      }
      if (!(error instanceof LinkError) || error instanceof UsageError) throw error;
      throw new LinkError([...reported, ...error.diagnostics]);
    }
  }
}

function attempt(
  job: LinkJob,
  host: Host,
  passes: readonly Pass[],
  opaquePointers: boolean,
  reported: Diagnostic[],
): Linked {
  const { options } = job;
  const report = (entry: Diagnostic): void => void reported.push(entry);
  const { ftz, precDiv, precSqrt, fma } = floatModesOf(options);
  const isWatched = job.plugins.length > 0 || options.passes !== undefined;
  const opensEveryBody =
    isWatched || options.stripDebug || options.verifyEach || (precDiv ?? precSqrt ?? fma) !== undefined;
  const loadOptions: LoadOptions = {
    opaquePointers,
    onlyPrints: passes.length === 0,
    ftz,
    mayKeepText: !opensEveryBody,
  };
  const { module, libdevices, warnings } = loadInputs(job.modules, loadOptions, host);
  warnings.forEach(report);
  if (options.verifyEach) refuseFaults(verifyModule(module));

  const settings = settle(options, module, isWatched);
  const specializes = canSpecialize(passes, options);
  const files = [
    ...[...libdevices, ...job.libraries].map((input) => libraryOf(input, host)),
    ...(options.library ?? []).map(host.libraryAt),
  ];
  const libraries = new LibrarySet(files, options.libdevice, specializes ? variantOf(settings) : '', host);
  const specialize = specializes ? specializer(() => context) : undefined;
  const importer = new Importer(module, libraries.handles, specialize, report);
  const context: PassContext = { options: settings, importer, report };
  runPasses(passes, module, context, options, reported);
  if (options.verbose) for (const line of account(module, context, libraries)) report(diagnostic('note', line));

  const banner = Buffer.from(`; nvvm-link ${VERSION}, libdevice: ${libraries.libdeviceKind}\n`);
  const filesRead = [
    ...(options.library ?? []),
    ...(libraries.libdevicePath === undefined ? [] : [libraries.libdevicePath]),
  ];
  return { chunks: [banner, ...printChunks(module)], diagnostics: reported, module, arch: settings.arch, filesRead };
}

/** All that the specialised form of a libdevice function depends on. */
function variantOf({ ftz, precDiv, precSqrt, isArchAssumed, reflect }: Settings): string {
  return JSON.stringify([ftz, precDiv, precSqrt, isArchAssumed, ...reflect]);
}

/** What `--verbose` says of a link. */
function account(module: Module, { options, importer }: PassContext, libraries: LibrarySet): string[] {
  const list = (globals: readonly Global[]): string =>
    globals.map(({ name }: Global) => readable(name)).join(', ') || 'none';
  const values = [...options.reflect].map(([key, value]: [string, number]) => `${readable(key)}=${value}`);
  const { libdeviceKind, libdeviceName } = libraries;
  return [
    `libdevice: ${libdeviceKind}${libdeviceName === undefined ? '' : ` (${libdeviceName})`}`,
    `architecture: ${options.arch.name}${options.isArchAssumed ? ' (assumed)' : ''}`,
    `reflect values: ${values.join(', ')}`,
    `linked: ${list(importer.imported)}`,
    `left undefined: ${list(module.globals.filter((global: Global) => global.isDeclaration && !global.name.startsWith('llvm.')))}`,
  ];
}
