/**
 * Uses what a call of libdevice means, before it is inlined: merges equal calls, takes them out of loops, evaluates them
 * on constants, and under `bounded` replaces them by cheaper code. It leaves alone the user's own functions of the same
 * names, `strictfp`, `nobuiltin` and `optnone` code, and values that pass through memory. docs/simplify-math.md has the
 * rules.
 */
import type { IrFunction } from '../src/ir/globals.ts';
import { inlineAllButLibdevice } from './inline.ts';
import { loadSimplifier } from './lazy.ts';
import type { Context } from './math/calls.ts';
import { maySimplify, usesLibdevice } from './math/screening.ts';
import type { ModuleContext } from './pass.ts';
import type { Settings } from './settings.ts';

export const isSimplifying = ({ simplifyMath, remarks }: Pick<Settings, 'simplifyMath' | 'remarks'>): boolean =>
  simplifyMath !== 'off' || remarks;

/** Arguments become constant, and calls meet, only once the user's own functions are inlined. */
export function inlineHelpers(context: ModuleContext<'inline' | 'keep' | 'reflect'>): void {
  const { definitions } = context.module;
  if (definitions.some(usesLibdevice) && definitions.some(callsHelper)) inlineAllButLibdevice(context);
}

function callsHelper({ summary }: IrFunction): boolean {
  for (const callee of summary.calls.keys()) if (callee.origin !== 'libdevice' && !callee.isDeclaration) return true;
  return false;
}

export function simplifyMath(context: Context): void {
  const { module, options } = context;
  const functions = module.definitions.filter((fn) => usesLibdevice(fn) && (options.remarks || maySimplify(fn)));
  if (functions.length > 0) loadSimplifier().simplifyCalls(functions, context);
}
