/** The list of files read. Make and Ninja share its syntax, but not its escapes. */
import { UsageError } from '../ir/diagnostics.ts';
import type { DepfileFormat } from '../node/arguments.ts';

/** What one output was made from. */
export interface Rule {
  readonly target: string;
  readonly inputs: readonly string[];
  /** Libraries, plugins and files of arguments. */
  readonly others: readonly string[];
}

/** Make splits prerequisites at `|`, and takes a target with `%` for a pattern; elsewhere it keeps their backslash. */
const SPECIAL_IN_PREREQUISITE = /(\\*)([ #:*?[|])/g;
const SPECIAL_IN_TARGET = /(\\*)([ #:*?[%])/g;
const BEYOND_MAKE = /[;\t\r\n]|\\$/;
/** Ninja ends a name at any of these, and has no escape for them. Only its newest releases take quotes, `&` and `?`. */
const BEYOND_NINJA = /[*?"'&;<>|^`]|[^ -~\x80-\uffff]|\\[$:#]|[\\:]$/;

function refuse(path: string, reader: string, part: string): never {
  const reason = `${reader} has no way to spell its ${JSON.stringify(part)}`;
  throw new UsageError(`--depfile cannot list ${JSON.stringify(path)}, because ${reason}; rename it`);
}

function spellForMake(path: string, isTarget: boolean): string {
  const [beyond] = BEYOND_MAKE.exec(path) ?? [];
  if (beyond !== undefined) refuse(path, 'Make', beyond);
  const drive = process.platform === 'win32' ? (/^[a-z]:/i.exec(path)?.[0] ?? '') : '';
  const special = isTarget ? SPECIAL_IN_TARGET : SPECIAL_IN_PREREQUISITE;
  const escaped = path.slice(drive.length).replace(special, '$1$1\\$2').replaceAll('$', '$$$$');
  // No backslash stops `=` from making the line an assignment.
  return drive + escaped.replaceAll('=', '$(strip =)');
}

function spellForNinja(path: string): string {
  const [beyond] = BEYOND_NINJA.exec(path) ?? [];
  if (beyond !== undefined) refuse(path, 'Ninja', beyond);
  return path.replace(/(\\*)([ #])/g, '$1$1\\$2').replaceAll('$', '$$$$');
}

export function depfileText(rules: readonly Rule[], format: DepfileFormat = 'make'): string {
  const spell: typeof spellForMake = format === 'make' ? spellForMake : spellForNinja;
  const lines = rules.map(({ target, inputs, others }) => {
    const files = [...new Set([...inputs, ...others])].map((path) => spell(path, false));
    return [`${spell(target, true)}:`, ...files].join(' ');
  });
  // Make stops when a library has moved, unless that has an empty rule. Ninja just rebuilds.
  const optional = new Set(format === 'make' ? rules.flatMap(({ others }) => others) : []);
  for (const path of optional) lines.push(`${spell(path, true)}:`);
  return lines.map((line) => `${line}\n`).join('');
}
