/** Reports libdevice names that stayed undefined, and external names that PTX cannot spell. Changes nothing. */
import { diagnostic, showName } from '../src/ir/diagnostics.ts';
import type { Global } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { addReferences } from '../src/ir/reachability.ts';
import { instructionsOf } from '../src/ir/rewrite.ts';
import type { Place } from '../src/ir/source.ts';
import { calleeOf } from '../src/link/calls.ts';
import { type Pass, type PassContext, placeOf } from './pass.ts';

const PTX_IDENTIFIER = /^(?:[a-zA-Z][\w$]*|[_$%][\w$]+)$/;
const MOST_USERS_SHOWN = 3;
const MOST_SUGGESTIONS = 3;

export const checkSymbols: Pass = {
  name: 'check-symbols',
  run(module: Module, context: PassContext): void {
    const missing = new Map<Global, Global[]>();
    for (const global of module.globals) {
      const { name } = global;
      if (global.isLocal || name === '' || name.startsWith('llvm.')) continue;
      if (name.startsWith('__nv_') && global.isDeclaration && global.asFunction !== undefined) missing.set(global, []);
      if (PTX_IDENTIFIER.test(name)) continue;
      const message = `PTX cannot spell the external name ${showName(name)}; use letters, digits, '_' and '$', or make it internal`;
      context.report(diagnostic('warning', message, global));
    }
    if (missing.size > 0) reportMissing(module, missing, context);
  },
};

function reportMissing(module: Module, users: Map<Global, Global[]>, { importer, options, report }: PassContext): void {
  for (const user of module.globals) {
    const used = new Set<Global>();
    addReferences(user, used);
    for (const global of used) users.get(global)?.push(user);
  }
  const used = [...users].filter(([, list]: [Global, Global[]]) => list.length > 0);
  if (used.length === 0) return;
  const lines = used.map(([{ name }, list]: [Global, Global[]]) => {
    const shown = list.slice(0, MOST_USERS_SHOWN).map((user: Global) => showName(user.name));
    const more = list.length > shown.length ? ` and ${list.length - shown.length} more` : '';
    const near = importer.namesNear(name).slice(0, MOST_SUGGESTIONS).map(showName);
    let advice = near.length === 0 ? '' : `; did you mean ${near.join(' or ')}?`;
    if (importer.provides(name)) advice = "; the pass that adds this call must run before 'link'";
    return `\n  ${showName(name)}, used by ${shown.join(', ')}${more}${advice}`;
  });
  const what = used.length === 1 ? 'this function' : `these ${used.length} functions`;
  const cure = options.allowUndefined ? '' : ' (see --libdevice, --library and --allow-undefined)';
  const [first, [user]] = used[0];
  const message = `no library defines ${what}${cure}:${lines.join('')}`;
  report(diagnostic(options.allowUndefined ? 'warning' : 'error', message, firstUse(first, user)));
}

function firstUse(callee: Global, user: Global): Place {
  const fn = user.asFunction;
  if (fn === undefined) return user;
  for (const instruction of instructionsOf(fn.blocks)) {
    if (calleeOf(instruction)?.symbol === callee) return placeOf(fn, instruction);
  }
  return user;
}
