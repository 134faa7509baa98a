/** Runs passes: it alone chooses their options, links what they call, times them, and prints and verifies between them. */
import { importReached } from '../../passes/link.ts';
import type { ModuleContext, OptionName, Pass } from '../../passes/pass.ts';
import type { Settings } from '../../passes/settings.ts';
import { type Diagnostic, diagnostic, LinkError } from '../ir/diagnostics.ts';
import type { IrFunction } from '../ir/globals.ts';
import { verifyModule } from '../ir/verifier.ts';
import { printModule } from '../text/printer.ts';
import type { LinkOptions } from './options.ts';

/** A pass that is to run, with the only options that it may see. */
export interface Step {
  readonly pass: Pass;
  readonly options: Settings;
}

/** `areNamed` says that `--passes` chose them, so each does its work whatever the options say. */
export function stepsOf(passes: readonly Pass[], settings: Settings, areNamed: boolean): Step[] {
  const steps = passes.map((pass) => {
    const all = areNamed ? { ...settings, ...pass.implies } : settings;
    const options: Partial<Record<OptionName, unknown>> = {};
    for (const name of pass.reads) options[name] = all[name];
    // `row` has checked that the pass reads no others.
    return { pass, options: options as Settings };
  });
  return steps.filter(({ pass, options }) => areNamed || pass.when?.(options) !== false);
}

export interface Run {
  readonly steps: readonly Step[];
  readonly context: ModuleContext<OptionName>;
  readonly options: LinkOptions;
  /** The list that `context.report` adds to. */
  readonly reported: readonly Diagnostic[];
  /** libdevice's functions have been through the passes that may run ahead of time. */
  readonly isSpecialized: boolean;
}

/** A pass left the IR broken, which it may have been before. */
export class BrokenModule extends LinkError {}

/** Throws at the end of a pass that reported an error. */
export function runPasses(run: Run): void {
  const { steps, context, options, reported } = run;
  const { module, report } = context;
  const linkIndex = steps.findIndex(({ pass }) => pass.name === 'link');
  const stopOnError = (): void => {
    if (reported.some(({ severity }) => severity === 'error')) throw new LinkError([]);
  };
  for (const [index, step] of steps.entries()) {
    const { pass } = step;
    const start = options.verbose ? performance.now() : 0;
    runStep(step, run);
    if (options.verbose) report(diagnostic('note', `pass ${pass.name}: ${(performance.now() - start).toFixed(1)} ms`));
    stopOnError();
    if (options.verifyEach || pass.isPlugin) verifyAfter(pass, run);
    if (linkIndex >= 0 && index > linkIndex && (pass.isPlugin || module.hasNewDeclarations)) {
      linkLate(steps.slice(0, index + 1), run);
      stopOnError();
    }
    if (options.printAfter?.includes(pass.name)) {
      report(diagnostic('note', `the module after pass ${pass.name}:\n${printModule(module).toString().trimEnd()}`));
    }
  }
}

function runStep({ pass, options }: Step, { context, isSpecialized }: Run, functions?: readonly IrFunction[]): void {
  const { module, report } = context;
  if ('run' in pass) {
    pass.run({ ...context, options });
    return;
  }
  const own = { module, options, report };
  const skipsLibdevice = isSpecialized && pass.aheadOfTime === true;
  for (const fn of functions ?? module.definitions) {
    if (!skipsLibdevice || fn.symbol.origin !== 'libdevice') pass.runOnFunction(fn, own);
  }
}

/** Imports what a pass after `link` has called, and takes the new functions through the steps that they have missed. */
function linkLate(done: readonly Step[], run: Run): void {
  const { module } = run.context;
  do {
    for (const step of done) if ('run' in step.pass && step.pass.precedesImports) runStep(step, run);
    const known = new Set(module.definitions);
    importReached(run.context, true);
    const added = module.definitions.filter((fn) => !known.has(fn));
    const hasUserCode = added.some(({ symbol }) => symbol.origin === 'library');
    for (const step of done) {
      if ('runOnFunction' in step.pass || (hasUserCode && step.pass.repeats)) runStep(step, run, added);
    }
    // Routing a C name renames its declaration, and so asks for more without declaring anything.
    module.hasNewDeclarations ||= hasUserCode;
  } while (module.hasNewDeclarations);
}

function verifyAfter(pass: Pass, { context }: Run): void {
  const faults = verifyModule(context.module);
  if (faults.length === 0) return;
  const culprit = `${pass.isPlugin ? 'plugin' : 'pass'} '${pass.name}'`;
  throw new BrokenModule(
    faults.map((fault) => diagnostic('error', `${culprit} broke the IR: ${fault.message}`, fault)),
  );
}
