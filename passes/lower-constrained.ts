/**
 * Turns constrained intrinsics into plain operations, or into PTX instructions with their rounding mode. llc cannot
 * select most of them, and rounds the others to nearest whatever they say. A mode that cannot be honoured is an error.
 */
import { hasAttribute, stringAttribute, withAttribute, withoutAttributes } from '../src/ir/attributes.ts';
import { instructionsOf } from '../src/ir/cfg.ts';
import { diagnostic, showName } from '../src/ir/diagnostics.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import { flushesDenormals } from '../src/ir/nvvm.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import { calleeOf, findCalls, rewriteEach } from '../src/ir/rewriting.ts';
import { loadConstrained } from './lowering/lazy.ts';
import { type ModuleContext, placeOf } from './pass.ts';

const isConstrained = ({ name }: Global): boolean =>
  name.startsWith('llvm.experimental.constrained.') || name.startsWith('llvm.fptrunc.round.');

export function lowerConstrained({ module, options, report }: ModuleContext<'ftz' | 'keep'>): void {
  if (!module.globals.some(isConstrained)) return;
  const { lowerConstrainedCall, readConstrained } = loadConstrained();
  const live = liveGlobals(module, options.keep);
  for (const fn of module.definitions) {
    const flushes = options.ftz ?? flushesDenormals(fn);
    rewriteEach(module, findCalls(fn, isConstrained), (call, builder) => lowerConstrainedCall(call, builder, flushes));
    const refused = findCalls(fn, isConstrained);
    if (refused.length === 0) dropStrictness(fn);
    for (const call of live.has(fn.symbol) ? refused : []) {
      const { mode } = readConstrained(call);
      // Then it is malformed, which llc reports.
      if (mode === 'round.tonearest' || mode === 'round.dynamic') continue;
      const what = `${showName(fn.name)} calls ${showName(calleeOf(call)?.name ?? '')}`;
      const message =
        `${what} with the rounding mode ${showName(mode)}, which PTX does not have for it; ` +
        "use 'round.tonearest'. Only +, -, *, /, fma, sqrt and conversions can round up, down or toward zero";
      report(diagnostic('error', message, placeOf(fn, call)));
    }
  }
}

/** `strictfp` would stop inlining here, and make opt write constrained intrinsics again where it inlines. */
function dropStrictness(fn: IrFunction): void {
  if (!hasAttribute(fn.attributes, 'strictfp')) return;
  // This keeps `simplify-math` away from its calls, as `strictfp` would have.
  fn.attributes = withAttribute(withoutAttributes(fn.attributes, ['strictfp']), stringAttribute('no-builtins', ''));
  for (const instruction of instructionsOf(fn)) {
    instruction.call &&= {
      ...instruction.call,
      attributes: withoutAttributes(instruction.call.attributes, ['strictfp']),
    };
  }
}
