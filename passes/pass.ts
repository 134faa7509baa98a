import type { Diagnostic } from '../src/ir/diagnostics.ts';
import type { IrFunction } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import type { Place } from '../src/ir/source.ts';
import type { Summary } from '../src/ir/summary.ts';
import type { Instruction } from '../src/ir/values.ts';
import type { Importer } from '../src/link/importer.ts';
import type { LibrarySet } from '../src/link/library-set.ts';
import type { Settings } from './settings.ts';

export type OptionName = keyof Settings;

/** What a function pass is given. `Read` names the options that it reads; it is given no others. */
export interface PassContext<Read extends OptionName = never> {
  /** The function's module, which is a library's where the pass runs ahead of time. */
  readonly module: Module;
  readonly options: Pick<Settings, Read>;
  /** After an error the pass may go on to find more, and the link fails when it returns. */
  readonly report: (diagnostic: Diagnostic) => void;
}

/** What a module pass is given. */
export interface ModuleContext<Read extends OptionName = never> extends PassContext<Read> {
  readonly importer: Importer;
  /** Which libdevice has been opened so far. */
  readonly libdeviceKind: () => LibrarySet['libdeviceKind'];
  /** Offers a call that is to be inlined to a cheaper step after the passes. If that accepts, the call stays as it is. */
  readonly inlineLater: ((call: Instruction) => boolean) | undefined;
}

interface Row<Read extends OptionName> {
  readonly name: string;
  readonly reads: readonly Read[];
  /** Whether the standard pipeline runs it; by default always. A pass that `--passes` names runs regardless. */
  readonly when?: (options: Pick<Settings, NoInfer<Read>>) => boolean;
  /** Options that the pass sees as set when `--passes` names it. */
  readonly implies?: Partial<Settings>;
  /** The bodies that it is sure to read. Only a hint, which spares parsing those of a large input twice. */
  readonly opens?: (summary: Summary, options: Pick<Settings, NoInfer<Read>>) => boolean;
  /** The pass that this one leads up to. A plugin that asks to run before that pass runs before this one too. */
  readonly preparesFor?: string;
  /** Where a plugin asks to run. */
  readonly before?: string;
  readonly after?: string;
  /** Plugins are always followed by the verifier, and are named when they fail. */
  readonly isPlugin?: boolean;
}

interface ModulePass<Read extends OptionName> extends Row<Read> {
  readonly run: (context: ModuleContext<NoInfer<Read>>) => void;
  /** Run it again if a later pass brings in code from one of the user's libraries. */
  readonly repeats?: boolean;
  /** Run it again before importing what a pass after `link` has called. */
  readonly precedesImports?: boolean;
}

/** It runs on each definition, and also on those that a later pass brings in. */
interface FunctionPass<Read extends OptionName> extends Row<Read> {
  readonly runOnFunction: (fn: IrFunction, context: PassContext<NoInfer<Read>>) => void;
  /** It may run on a function of libdevice inside the cached library, once for each value of the options it reads. */
  readonly aheadOfTime?: boolean;
}

export type Pass = ModulePass<OptionName> | FunctionPass<OptionName>;

/** The compiler refuses a row whose `reads` leave out an option that its pass takes. */
export function row<const Read extends OptionName>(pass: ModulePass<Read> | FunctionPass<Read>): Pass {
  return pass;
}

export function placeOf(fn: IrFunction, instruction: Instruction): Place {
  return { source: fn.symbol.source, position: instruction.position < 0 ? fn.symbol.position : instruction.position };
}
