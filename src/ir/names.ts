/**
 * Text in the IR is held as byte strings, one character a byte, so that any encoding passes through unchanged.
 * A name's *spelling* is how it is written after its sigil: quoted and escaped where LLVM needs that.
 */

const PLAIN_NAME = /^[-a-zA-Z$._][-a-zA-Z$._0-9]*$/;
const NEEDS_ESCAPE = /[^ !#-[\]-~]/g;
const ESCAPE = /\\([0-9a-fA-F]{2}|\\)/g;

export function quote(bytes: string): string {
  const hex = (byte: string): string => `\\${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return `"${bytes.replace(NEEDS_ESCAPE, hex)}"`;
}

/** The bytes between the first and the last double quote of `literal`. */
export function unquote(literal: string): string {
  const body = literal.slice(literal.indexOf('"') + 1, -1);
  if (!body.includes('\\')) return body;
  return body.replace(ESCAPE, (_: string, code: string) =>
    code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 16)),
  );
}

export function spell(name: string): string {
  return name === '' || PLAIN_NAME.test(name) ? name : quote(name);
}

export function unspell(spelling: string): string {
  return spelling.startsWith('"') ? unquote(spelling) : spelling;
}

/** A byte string as text for people. */
export function readable(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString('utf8');
}

export function toByteString(text: string): string {
  return Buffer.from(text, 'utf8').toString('latin1');
}
