/** Reads and checks one line of `--serve`. */
import { isUtf8 } from 'node:buffer';
import { UsageError } from '../../ir/diagnostics.ts';
import type { Input } from '../../link/input.ts';
import { hasMoreValues, memberText } from './json-text.ts';

export const MOST_LINE_BYTES = 256 * 1024 * 1024;
/** Parsing millions of tiny values would exhaust the heap long before the line is too long. */
const MOST_VALUES = 100_000;
/** How far into a line that cannot be parsed its id is looked for. */
const SEARCHED_BYTES = 64 * 1024;

export type JsonObject = Readonly<Record<string, unknown>>;

export interface Request {
  readonly modules: readonly Input[];
  readonly libraries: readonly Input[];
  readonly options: unknown[] | JsonObject;
}

function refuse(message: string): never {
  throw new UsageError(message);
}

function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function parseLine(line: Buffer): JsonObject {
  if (line.length > MOST_LINE_BYTES) refuse(`the request is longer than the limit of ${MOST_LINE_BYTES / 2 ** 20} MiB`);
  if (!isUtf8(line)) refuse("the request is not UTF-8; give a module with other bytes as 'base64'");
  if (hasMoreValues(line, MOST_VALUES)) refuse(`the request has more than the limit of ${MOST_VALUES} JSON values`);
  let parsed: unknown;
  try {
    parsed = JSON.parse(line.toString().replace(/^\ufeff/, ''));
  } catch (error) {
    refuse(`a request must be JSON on one line: ${error instanceof Error ? error.message : error}`);
  }
  return isObject(parsed) ? parsed : refuse("a request must be a JSON object with 'modules'");
}

/** The id as JSON. It is copied where parsing might change it, as it would a 64-bit number. */
export function idOf(line: Buffer, { id }: JsonObject): string | undefined {
  if (id === undefined) return undefined;
  if (typeof id === 'string' || Number.isSafeInteger(id)) return JSON.stringify(id);
  return memberText(line, 'id')?.replaceAll('\r', ' ') ?? JSON.stringify(id);
}

/** For a line that `parseLine` refuses: its id if that comes early and is whole, else null. */
export function salvagedIdOf(line: Buffer): string {
  const text = memberText(line.subarray(0, SEARCHED_BYTES), 'id') ?? '';
  try {
    JSON.parse(text);
    return text.replaceAll('\r', ' ');
  } catch {
    return 'null';
  }
}

/** A misspelt `options` would otherwise change the result without a word. */
function refuseOtherKeys(object: JsonObject, keys: readonly string[], what: string): void {
  const other = Object.keys(object).find((key) => !keys.includes(key));
  if (other !== undefined) refuse(`${what} has the unknown key '${other.slice(0, 100)}'; it takes ${keys.join(', ')}`);
}

function bytesOfText(text: string, what: string): Buffer {
  if (/\p{Surrogate}/u.test(text))
    refuse(`the text of ${what} has half of a surrogate pair; give its bytes as 'base64'`);
  return Buffer.from(text);
}

/** Node skips what it cannot decode, so the text is checked first. */
function bytesOfBase64(text: string, what: string): Buffer {
  const digits = text.replace(/[\r\n]/g, '').replace(/={1,2}$/, '');
  if (/[^A-Za-z\d+/]/.test(digits) || digits.length % 4 === 1) refuse(`the base64 of ${what} is not valid`);
  return Buffer.from(digits, 'base64');
}

function inputsOf(list: unknown, key: string, defaultName: string): Input[] {
  if (!Array.isArray(list)) refuse(`'${key}' must be a list of objects, each with 'text' or 'base64'`);
  return list.map((item: unknown, index): Input => {
    const what = `${key}[${index}]`;
    if (!isObject(item)) refuse(`${what} must be an object with 'text' or 'base64'`);
    refuseOtherKeys(item, ['name', 'text', 'base64'], what);
    const name = item.name ?? defaultName;
    const [text, base64] = [item.text ?? undefined, item.base64 ?? undefined];
    if (typeof name !== 'string') refuse(`the name of ${what} must be a string`);
    if (typeof text === 'string' && base64 === undefined) return { name, bytes: bytesOfText(text, what) };
    if (typeof base64 === 'string' && text === undefined) return { name, bytes: bytesOfBase64(base64, what) };
    return refuse(`${what} must have either 'text' or 'base64', as a string`);
  });
}

/** Null stands for a key that is left out, as many serialisers write it. */
export function requestOf(object: JsonObject): Request {
  refuseOtherKeys(object, ['id', 'modules', 'libraries', 'options'], 'the request');
  const modules = inputsOf(object.modules, 'modules', '<module>');
  if (modules.length === 0) refuse("'modules' must hold at least one module");
  const options = object.options ?? [];
  if (!Array.isArray(options) && !isObject(options)) refuse("'options' must be a list of strings, or an object");
  return { modules, libraries: inputsOf(object.libraries ?? [], 'libraries', '<library>'), options };
}
