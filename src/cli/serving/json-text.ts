/** Looks at JSON as text, for the two things that `JSON.parse` cannot do: stop early, and keep a number's digits. */

const [QUOTE, BACKSLASH, COMMA, COLON] = Buffer.from('"\\,:');
const OPENERS: ReadonlySet<number> = new Set(Buffer.from('{['));
const CLOSERS: ReadonlySet<number> = new Set(Buffer.from('}]'));

function endOfString(json: Buffer, start: number): number {
  let at = start + 1;
  while (at < json.length && json[at] !== QUOTE) at += json[at] === BACKSLASH ? 2 : 1;
  return at;
}

/** The position of each bracket, comma and colon outside strings. */
function* punctuationOf(json: Buffer): Generator<number> {
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = endOfString(json, at);
    else if (byte === COMMA || byte === COLON || OPENERS.has(byte) || CLOSERS.has(byte)) yield at;
  }
}

/** Whether there are more than about `limit` values. */
export function hasMoreValues(json: Buffer, limit: number): boolean {
  if (json.length <= limit) return false;
  let count = 0;
  for (const at of punctuationOf(json))
    if ((json[at] === COMMA || OPENERS.has(json[at])) && ++count > limit) return true;
  return false;
}

/** The value of a key of the outermost object, as it is written. The text may be cut short after that value. */
export function memberText(json: Buffer, key: string): string | undefined {
  let depth = 0;
  let start = 0;
  let isWanted = false;
  for (const at of punctuationOf(json)) {
    const byte = json[at];
    if (OPENERS.has(byte)) {
      if (depth++ === 0) start = at + 1;
      continue;
    }
    if (depth === 1) {
      if (isWanted) return json.toString('utf8', start, at).trim();
      isWanted = byte === COLON && json.toString('utf8', start, at).trim() === JSON.stringify(key);
      start = at + 1;
    }
    if (CLOSERS.has(byte)) depth--;
  }
  return undefined;
}
