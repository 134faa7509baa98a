/**
 * Points the uses of the f32 functions that have a correctly rounded form at that form. A definition of the user's, in
 * an input or a library, keeps its name and its callers. libdevice's own code keeps the functions that it was written for.
 */
import { hasSignature, type LibraryFunction, libraryFunction } from '../src/catalog/index.ts';
import { castPointerConstant } from '../src/ir/constants.ts';
import { diagnostic, showName, UsageError } from '../src/ir/diagnostics.ts';
import { setOperand } from '../src/ir/editor.ts';
import { GlobalUses, replaceGlobals } from '../src/ir/global-uses.ts';
import type { Global, IrFunction } from '../src/ir/globals.ts';
import { mapInside } from '../src/ir/mapping.ts';
import type { Module } from '../src/ir/module.ts';
import { liveGlobals } from '../src/ir/reachability.ts';
import { findCalls } from '../src/ir/rewriting.ts';
import type { Value } from '../src/ir/values.ts';
import type { ModuleContext } from './pass.ts';

export function roundCorrectly({ module, importer, options, report }: ModuleContext<'keep'>): void {
  const replaced = new Map<Global, Value>();
  const imported = new Map<IrFunction, string>();
  // Dead code is no reason to open a library.
  const live = liveGlobals(module, options.keep);
  for (const fn of [...module.functions]) {
    const { symbol, name } = fn;
    const entry = libraryFunction(name);
    const form = entry?.correctlyRoundedForm;
    if (entry === undefined || form === undefined) continue;
    if (symbol.origin === 'libdevice') {
      imported.set(fn, form);
      continue;
    }
    const isOwn = (!fn.isDeclaration && symbol.linkage !== 'available_externally') || importer.isInUserLibrary(name);
    // A call with the wrong signature is for `link` to report, under the name that the user wrote.
    if (isOwn || isMiscalled(module, symbol, entry)) continue;
    // The option itself is checked earlier, so only the environment can have asked for no library.
    if (live.has(symbol) && !importer.provides(form))
      throw new UsageError('--correctly-rounded cannot go with NVVM_LINK_LIBDEVICE=none');
    if (options.keep.includes(name)) {
      const cure = 'keep a function of your own that calls it';
      report(diagnostic('error', `under --correctly-rounded, --keep cannot export ${showName(name)}; ${cure}`, symbol));
    }
    const existing = module.global(form);
    if (existing === undefined) module.rename(symbol, form);
    else replaced.set(symbol, castPointerConstant(existing, symbol.type));
  }
  replaceGlobals(module, replaced);
  if (imported.size > 0) redirectOutsideLibdevice(module, imported);
}

function isMiscalled(module: Module, callee: Global, entry: LibraryFunction): boolean {
  return module.definitions.some((fn) =>
    findCalls(fn, (global) => global === callee).some(({ call }) => call && !hasSignature(entry, call.signature)),
  );
}

/** A pass after `link` may call a function that libdevice has already brought in for its own use. */
function redirectOutsideLibdevice(module: Module, forms: ReadonlyMap<IrFunction, string>): void {
  const uses = new GlobalUses(module);
  for (const [{ symbol, valueType }, form] of forms) {
    const redirect = (value: Value): Value =>
      mapInside(value, (inner) => (inner === symbol ? module.declare(form, valueType) : inner));
    for (const { user, index } of uses.of(symbol)) {
      if (user.kind !== 'instruction') user.operand &&= redirect(user.operand);
      else if (user.function?.symbol.origin !== 'libdevice') setOperand(user, index, redirect(user.operands[index]));
    }
  }
  uses.close();
}
