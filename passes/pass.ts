import type { Settings } from '../src/core/settings.ts';
import type { Diagnostic } from '../src/ir/diagnostics.ts';
import type { IrFunction } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import type { Place } from '../src/ir/source.ts';
import type { Instruction } from '../src/ir/values.ts';
import type { Importer } from '../src/link/importer.ts';

export interface PassContext {
  readonly options: Settings;
  readonly importer: Importer;
  /** After an error the pass may go on to find more, and the link fails when it returns. */
  report(diagnostic: Diagnostic): void;
}

/** The shape that plugins have too; theirs sees the IR through `src/plugin`. */
export interface Pass {
  readonly name: string;
  readonly before?: string;
  readonly after?: string;
  /** Plugins are always followed by the verifier, and are named when they fail. */
  readonly isPlugin?: boolean;
  run(module: Module, context: PassContext): void;
  /** Present if the pass needs nothing but one function, so that libdevice's can be done once and kept. */
  runOnFunction?(fn: IrFunction, module: Module, context: PassContext): void;
}

export function functionPass(name: string, runOnFunction: NonNullable<Pass['runOnFunction']>): Pass {
  const run = (module: Module, context: PassContext): void => {
    for (const fn of module.definitions) if (!fn.isSpecialized) runOnFunction(fn, module, context);
  };
  return { name, run, runOnFunction };
}

export function placeOf(fn: IrFunction, instruction: Instruction): Place {
  return { source: fn.symbol.source, position: instruction.position < 0 ? fn.symbol.position : instruction.position };
}
