/**
 * The ways in which a link saves time, worked out from the rows of the pipeline. None changes what the output means, and
 * each is off where a plugin, `--passes` or `--print-after` could see the difference.
 */
import type { Pass } from '../../passes/pass.ts';
import type { Diagnostic } from '../ir/diagnostics.ts';
import type { Summary } from '../ir/summary.ts';
import type { Specializer } from '../link/importer.ts';
import type { Step } from './driver.ts';
import type { LinkOptions } from './options.ts';

function isObserved(passes: readonly Pass[], options: LinkOptions): boolean {
  return (
    options.passes !== undefined || passes.some((pass) => pass.isPlugin || options.printAfter?.includes(pass.name))
  );
}

/** Whether the bodies of a large input that no pass changes may be copied as they are written. */
export function mayKeepText(passes: readonly Pass[], options: LinkOptions): boolean {
  return !options.verifyEach && !isObserved(passes, options);
}

export function isBodyNeeded(steps: readonly Step[], summary: Summary): boolean {
  return steps.some(({ pass, options }) => pass.opens?.(summary, options));
}

/** Whether inlining libdevice may be left to the printer. */
export function mayInlineLater(passes: readonly Pass[], options: LinkOptions): boolean {
  const index = passes.findIndex(({ name }) => name === 'inline');
  return !isObserved(passes.slice(index), options);
}

export interface Specialization {
  /** All that the specialised form of a function depends on. */
  readonly key: string;
  readonly specialize: Specializer;
}

const runsAhead = (pass: Pass): boolean => 'runOnFunction' in pass && pass.aheadOfTime === true;

/** How libdevice's functions are taken through passes inside the cached library, if they may be. */
export function specializationOf(
  passes: readonly Pass[],
  steps: readonly Step[],
  options: LinkOptions,
): Specialization | undefined {
  if (isObserved(passes.slice(0, passes.findLastIndex(runsAhead)), options)) return undefined;
  const ahead = steps.filter(({ pass }) => runsAhead(pass));
  const plain = (value: unknown): unknown => (value instanceof Map ? [...value] : value);
  const inputs = ahead.map((step) => [step.pass.name, Object.values(step.options).map(plain)]);
  return {
    key: JSON.stringify(inputs),
    specialize(fn, module): Diagnostic[] {
      const reported: Diagnostic[] = [];
      const report = (entry: Diagnostic): void => void reported.push(entry);
      for (const { pass, options } of ahead)
        if ('runOnFunction' in pass) pass.runOnFunction(fn, { module, options, report });
      return reported;
    },
  };
}
