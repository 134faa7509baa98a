import { type Diagnostic, diagnostic, excerptOf, LinkError, locationText } from '../ir/diagnostics.ts';

const BOLD = '1';
const COLOURS: Readonly<Record<Diagnostic['severity'] | 'caret', string>> = {
  error: '1;31',
  warning: '1;35',
  note: '1;36',
  caret: '1;32',
};

/** As clang prints it: the position, the message, the line and a caret. */
export function formatDiagnostic(entry: Diagnostic, useColour: boolean): string {
  const paint = (code: string, text: string): string => (useColour ? `\x1b[${code}m${text}\x1b[0m` : text);
  const location = paint(BOLD, `${locationText(entry) ?? 'nvvm-link'}:`);
  const head = `${location} ${paint(COLOURS[entry.severity], `${entry.severity}:`)} ${entry.message}\n`;
  const excerpt = excerptOf(entry);
  if (excerpt === undefined) return head;
  const indent = excerpt.before.replace(/[^\t]/gu, ' ');
  return `${head}${excerpt.before}${excerpt.after}\n${indent}${paint(COLOURS.caret, '^')}\n`;
}

/** What to say of anything thrown. It is never a stack trace. */
export function diagnosticsOf(error: unknown): readonly Diagnostic[] {
  if (error instanceof LinkError) return error.diagnostics;
  return [diagnostic('error', `internal fault, please report it with the input: ${String(error)}`)];
}
