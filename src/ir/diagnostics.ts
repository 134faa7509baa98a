import { readable } from './names.ts';
import type { Place, Source } from './source.ts';

/** One message about a link. */
export interface Diagnostic {
  /** A `note` adds to the error or warning before it. */
  readonly severity: 'error' | 'warning' | 'note';
  readonly message: string;
  /** The name that the input was given under, if the message is about one. */
  readonly file?: string;
  /** Counted from 1. */
  readonly line?: number;
  /** Counted from 1, in characters. */
  readonly column?: number;
}

/** The part of a source line around a diagnostic's column. */
export interface Excerpt {
  readonly before: string;
  readonly after: string;
}

interface Bookmark {
  readonly offset: number;
  readonly line: number;
  readonly lineStart: number;
  readonly column: number;
}

/** Bytes shown on each side of the caret. */
const EXCERPT_REACH = 70;
const NEWLINE = 0x0a;

const excerpts = new WeakMap<Diagnostic, Excerpt>();
/** The last position looked up in each source, since messages mostly come in order. */
const bookmarks = new WeakMap<Source, Bookmark>();

export function excerptOf(diagnostic: Diagnostic): Excerpt | undefined {
  return excerpts.get(diagnostic);
}

function locate(source: Source, bytes: Buffer, position: number): Bookmark {
  const known = bookmarks.get(source);
  const start = { offset: 0, line: 1, lineStart: 0, column: 1 };
  let { offset, line, lineStart, column } = known !== undefined && known.offset <= position ? known : start;
  for (; offset < position; offset++) {
    if (bytes[offset] === NEWLINE) {
      line++;
      lineStart = offset + 1;
      column = 1;
    } else if (!isContinuation(bytes[offset])) column++;
  }
  const mark = { offset, line, lineStart, column };
  bookmarks.set(source, mark);
  return mark;
}

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** Control characters would garble a terminal. */
function printable(text: string): string {
  return text.replace(/[^\t\n\P{Cc}]/gu, '?');
}

function excerptAt(bytes: Buffer, lineStart: number, position: number): Excerpt {
  const newline = bytes.subarray(position, position + EXCERPT_REACH + 1).indexOf(NEWLINE);
  const lineEnd = newline < 0 ? bytes.length : position + newline;
  let from = Math.max(lineStart, position - EXCERPT_REACH);
  let to = Math.min(lineEnd, position + EXCERPT_REACH);
  while (from < position && isContinuation(bytes[from])) from++;
  while (to > position && to < lineEnd && isContinuation(bytes[to])) to--;
  return {
    before: (from > lineStart ? '...' : '') + printable(bytes.toString('utf8', from, position)),
    after: printable(bytes.toString('utf8', position, to).replace(/\r$/, '')) + (to < lineEnd ? '...' : ''),
  };
}

/** `message` is text for people; `showName` prepares the IR's names for it. */
export function diagnostic(severity: Diagnostic['severity'], text: string, place?: Place): Diagnostic {
  const message = printable(text);
  const source = place?.source;
  if (place === undefined || source === undefined) return { severity, message };
  const bytes = source.bytes;
  if (bytes === undefined || place.position < 0) return { severity, message, file: source.name };
  const position = Math.min(place.position, bytes.length);
  const { line, lineStart, column } = locate(source, bytes, position);
  const made: Diagnostic = { severity, message, file: source.name, line, column };
  excerpts.set(made, excerptAt(bytes, lineStart, position));
  return made;
}

/** A place for a message about a whole file. */
export function wholeFile(name: string): Place {
  return { source: { name, bytes: undefined }, position: -1 };
}

const LONGEST_NAME = 200;

/** A name or token from the IR, quoted for a message. */
export function showName(bytes: string): string {
  return `'${readable(bytes.slice(0, LONGEST_NAME))}${bytes.length > LONGEST_NAME ? '...' : ''}'`;
}

/** `file:line:column`, or as much of it as is known. */
export function locationText({ file, line, column }: Diagnostic): string | undefined {
  return line === undefined ? file : `${file}:${line}:${column}`;
}

/** Thrown for bad input, bad options or a failed tool. */
export class LinkError extends Error {
  override readonly name: string = 'LinkError';
  /** All that was reported, with at least one error. */
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    const lines = diagnostics.map((entry) => {
      const location = locationText(entry);
      return `${location === undefined ? '' : `${location}: `}${entry.severity}: ${entry.message}`;
    });
    super(lines.join('\n'));
    this.diagnostics = diagnostics;
  }
}

/** The options were wrong, not the input. The command exits with 2. */
export class UsageError extends LinkError {
  constructor(message: string) {
    super([diagnostic('error', message)]);
  }
}

export function fail(message: string, place?: Place): never {
  throw new LinkError([diagnostic('error', message, place)]);
}
