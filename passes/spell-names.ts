/**
 * Gives new names to the symbols whose own some llc would write as PTX that does not assemble, where nothing outside the
 * module can ask for them: local ones, those without a name, and dynamic shared memory. `check-symbols` reports the rest.
 */
import type { Global } from '../src/ir/globals.ts';
import type { Module } from '../src/ir/module.ts';
import { PTX_IDENTIFIER } from '../src/ir/nvvm.ts';
import type { ModuleContext } from './pass.ts';

const SHARED_MEMORY = 3;
/** Every llc turns the dots of a local name into `_$_`. Most modules have such names, and so they are left alone. */
const SPELT_BY_LLC = /^(?:[a-zA-Z.][\w$.]*|[_$][\w$.]+)$/;
/** Words that ptxas takes for its own. */
const RESERVED = ['WARP_SZ', 'function_name', 'inlined_at'];

export function spellNames({ module, options }: ModuleContext<'keep'>): void {
  // Before 19, llc loses the parameters of a function without a name. It numbers variables and functions together.
  const namesAll = module.globals.some(({ name, asFunction }) => name === '' && asFunction !== undefined);
  const counts = new Map<string, number>();
  for (const global of module.globals) {
    if (global.name === '' ? namesAll : isMisspelt(global) && !options.keep.includes(global.name))
      module.rename(global, freeSpelling(module, global.name, counts));
  }
}

function isMisspelt({ name, isLocal, entity, type, isDeclaration, attachments }: Global): boolean {
  const isVariable = entity?.kind === 'variable';
  if (!isLocal && !(isVariable && isDeclaration && type.addressSpace === SHARED_MEMORY)) return false;
  // Before 22, llc's debug sections keep the name that a variable had before llc changed it.
  const mayBeLeftToLlc = isLocal && !(isVariable && attachments.some((attachment) => attachment.name === 'dbg'));
  if (name.startsWith('llvm.')) return false;
  return (
    !(mayBeLeftToLlc ? SPELT_BY_LLC : PTX_IDENTIFIER).test(name) || name.startsWith('%') || RESERVED.includes(name)
  );
}

/** `counts` has the last number that each stem was given, so that many names of one stem take linear time. */
function freeSpelling(module: Module, name: string, counts: Map<string, number>): string {
  const plain = name.replace(/[^\w$]/g, '_');
  const stem =
    name === '' ? '__unnamed' : PTX_IDENTIFIER.test(plain) && !RESERVED.includes(plain) ? plain : `_${plain}`;
  if (name !== '' && module.global(stem) === undefined) return stem;
  let count = (counts.get(stem) ?? 0) + 1;
  while (module.global(`${stem}_${count}`) !== undefined) count++;
  counts.set(stem, count);
  return `${stem}_${count}`;
}
