/** The one road from inputs to linked IR. The command, the Bazel worker and `Program` all take it. */
import type { ModuleContext, OptionName, Pass } from '../../passes/pass.ts';
import type { Architecture } from '../ir/architecture.ts';
import { type Diagnostic, diagnostic, LinkError, UsageError } from '../ir/diagnostics.ts';
import type { Global } from '../ir/globals.ts';
import { Module } from '../ir/module.ts';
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
import { PrintTimeInliner } from '../text/inlining-printer.ts';
import { printChunks } from '../text/printer.ts';
import { BrokenModule, runPasses, type Step, stepsOf } from './driver.ts';
import type { LinkOptions } from './options.ts';
import { selectPasses } from './select-passes.ts';
import { floatModesOf, resolveSettings } from './settings.ts';
import { isBodyNeeded, mayInlineLater, mayKeepText, specializationOf } from './shortcuts.ts';

export interface LinkJob {
  readonly modules: readonly Input[];
  /** Libraries given as bytes, which come before those of `options.library`. */
  readonly libraries: readonly Input[];
  /** Already checked. */
  readonly options: LinkOptions;
  /** What `options.plugin` comes to. */
  readonly plugins: readonly Pass[];
  /** Sees the merged inputs before any pass has run, and again if the link starts over. */
  readonly whenLoaded?: (module: Module, arch: Architecture) => void;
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
  const areNamed = options.passes !== undefined;
  // What the module itself says of the options is not known yet, which is good enough for a hint.
  let likelySteps: Step[] | undefined;
  const loadOptions: LoadOptions = {
    opaquePointers,
    onlyPrints: passes.length === 0,
    ftz: floatModesOf(options).ftz,
    mayKeepText: mayKeepText(passes, options),
    isBodyNeeded(summary): boolean {
      likelySteps ??= stepsOf(passes, resolveSettings(options, new Module(opaquePointers)), areNamed);
      return isBodyNeeded(likelySteps, summary);
    },
  };
  const { module, libdevices, warnings } = loadInputs(job.modules, loadOptions, host);
  warnings.forEach(report);
  if (options.verifyEach) refuseFaults(verifyModule(module));

  const settings = resolveSettings(options, module);
  job.whenLoaded?.(module, settings.arch);
  const steps = stepsOf(passes, settings, areNamed);
  const specialization = specializationOf(passes, steps, options);
  const files = [
    ...[...libdevices, ...job.libraries].map((input) => libraryOf(input, host)),
    ...(options.library ?? []).map(host.libraryAt),
  ];
  const libraries = new LibrarySet(files, options.libdevice, specialization?.key ?? '', host);
  const importer = new Importer(module, libraries.handles, specialization?.specialize, report);
  const inliner = mayInlineLater(passes, options) ? new PrintTimeInliner() : undefined;
  const context = {
    module,
    options: settings,
    importer,
    libdeviceKind: () => libraries.libdeviceKind,
    report,
    inlineLater: inliner?.accept.bind(inliner),
  };
  runPasses({ steps, context, options, reported, isSpecialized: specialization !== undefined });
  if (options.verbose) for (const line of describeLink(context, libraries)) report(diagnostic('note', line));

  const banner = Buffer.from(`; nvvm-link ${VERSION}, libdevice: ${libraries.libdeviceKind}\n`);
  const filesRead = [
    ...(options.library ?? []),
    ...(libraries.libdevicePath === undefined ? [] : [libraries.libdevicePath]),
  ];
  const text = inliner?.print(module, settings.keep) ?? printChunks(module);
  return { chunks: [banner, ...text], diagnostics: reported, module, arch: settings.arch, filesRead };
}

/** What `--verbose` says of a link. */
function describeLink({ module, options, importer }: ModuleContext<OptionName>, libraries: LibrarySet): string[] {
  const list = (globals: readonly Global[]): string => globals.map(({ name }) => readable(name)).join(', ') || 'none';
  const values = [...options.reflect].map(([key, value]) => `${readable(key)}=${value}`);
  const { libdeviceKind, libdeviceName } = libraries;
  return [
    `libdevice: ${libdeviceKind}${libdeviceName === undefined ? '' : ` (${libdeviceName})`}`,
    `architecture: ${options.arch.name}${options.isArchAssumed ? ' (assumed)' : ''}`,
    `reflect values: ${values.join(', ')}`,
    `linked: ${list(importer.imported)}`,
    `left undefined: ${list(module.globals.filter((global) => global.isDeclaration && !global.name.startsWith('llvm.')))}`,
  ];
}
