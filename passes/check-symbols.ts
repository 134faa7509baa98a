/** Reports libdevice names that stayed undefined, and external names that PTX cannot spell. Changes nothing. */
import { diagnostic, showName } from '../src/ir/diagnostics.ts';
import type { Global } from '../src/ir/globals.ts';
import { PTX_IDENTIFIER } from '../src/ir/nvvm.ts';
import { addReferences } from '../src/ir/reachability.ts';
import { findCalls } from '../src/ir/rewriting.ts';
import type { Place } from '../src/ir/source.ts';
import { type ModuleContext, placeOf } from './pass.ts';

const MOST_USERS_SHOWN = 3;
const MOST_SUGGESTIONS = 3;

export function checkSymbols(context: ModuleContext<'allowUndefined'>): void {
  const missing = new Map<Global, Global[]>();
  for (const global of context.module.globals) {
    const { name } = global;
    if (global.isLocal || name === '' || name.startsWith('llvm.')) continue;
    if (name.startsWith('__nv_') && global.isDeclaration && global.asFunction !== undefined) missing.set(global, []);
    if (PTX_IDENTIFIER.test(name)) continue;
    const message = `PTX cannot spell the external name ${showName(name)}; use letters, digits, '_' and '$', or make it internal`;
    context.report(diagnostic('warning', message, global));
  }
  if (missing.size > 0) reportMissing(missing, context);
}

function reportMissing(users: Map<Global, Global[]>, context: ModuleContext<'allowUndefined'>): void {
  const { module, importer, options, report } = context;
  for (const user of module.globals) {
    const used = new Set<Global>();
    addReferences(user, used);
    for (const global of used) users.get(global)?.push(user);
  }
  const used = [...users].filter(([, list]) => list.length > 0);
  if (used.length === 0) return;
  const lines = used.map(([{ name }, list]) => {
    const shown = list.slice(0, MOST_USERS_SHOWN).map((user) => showName(user.name));
    const more = list.length > shown.length ? ` and ${list.length - shown.length} more` : '';
    const near = importer.namesNear(name).slice(0, MOST_SUGGESTIONS).map(showName);
    let advice = near.length === 0 ? '' : `; did you mean ${near.join(' or ')}?`;
    if (importer.provides(name)) advice = "; --passes must name 'link' to import it";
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
  const call = fn && findCalls(fn, (global) => global === callee).at(0);
  return fn && call ? placeOf(fn, call) : user;
}
