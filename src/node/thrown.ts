import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { type Diagnostic, diagnostic, wholeFile } from '../ir/diagnostics.ts';

/** An error for what a plugin threw. In place of a stack trace it has the line of the plugin's file, if that is known. */
export function thrownAt(what: string, thrown: unknown, file: string | undefined): Diagnostic {
  const { message, stack }: Partial<Error> = typeof thrown === 'object' && thrown !== null ? thrown : {};
  const reason = typeof message === 'string' ? message : typeof thrown === 'string' ? thrown : inspect(thrown);
  const text = `${what}: ${reason.replace(/\n(Require stack:|\s+at ).*/s, '')}`;
  if (file === undefined) return diagnostic('error', text);
  const error = diagnostic('error', text, wholeFile(file));
  for (const spelling of [pathToFileURL(file).href, resolve(file)]) {
    const [, line, column] = /^(\d+)(?::(\d+))?/.exec(String(stack).split(`${spelling}:`)[1] ?? '') ?? [];
    if (line !== undefined) return { ...error, line: Number(line), column: Number(column ?? 1) };
  }
  return error;
}
