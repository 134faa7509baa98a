/** The list of files read, in Make's syntax. */
import { UsageError } from '../ir/diagnostics.ts';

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

function spell(path: string, special: RegExp): string {
  if (/[;\t\r\n]|\\$/.test(path)) {
    throw new UsageError(`--depfile cannot list ${JSON.stringify(path)}, because Make has no way to spell that name`);
  }
  const drive = process.platform === 'win32' ? (/^[a-z]:/i.exec(path)?.[0] ?? '') : '';
  const escaped = path.slice(drive.length).replace(special, '$1$1\\$2').replaceAll('$', '$$$$');
  // No backslash stops `=` from making the line an assignment.
  return drive + escaped.replaceAll('=', '$(strip =)');
}

/** Each file but the inputs gets an empty rule too, so that Make goes on when a library has moved. */
export function depfileText(rules: readonly Rule[]): string {
  const lines = rules.map(({ target, inputs, others }: Rule) => {
    const files = [...new Set([...inputs, ...others])].map((path: string) => spell(path, SPECIAL_IN_PREREQUISITE));
    return [`${spell(target, SPECIAL_IN_TARGET)}:`, ...files].join(' ');
  });
  const optional = new Set(rules.flatMap(({ others }: Rule) => others));
  for (const path of optional) lines.push(`${spell(path, SPECIAL_IN_TARGET)}:`);
  return lines.map((line: string) => `${line}\n`).join('');
}
