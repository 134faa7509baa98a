/** Checks on what a plugin passes in. JavaScript has no compiler to make them. */
import { toByteString } from '../ir/names.ts';

export function misuse(message: string): never {
  throw new TypeError(message);
}

/** What was passed, for a message. */
export function described(given: unknown): string {
  if (typeof given === 'string') return `'${given}'`;
  if (Array.isArray(given)) return 'a list';
  if (typeof given === 'function') return 'a JavaScript function';
  return typeof given === 'object' && given !== null ? 'an object' : String(given);
}

export function checkText(given: unknown, what: string): string {
  return typeof given === 'string' ? given : misuse(`${what} must be a string, not ${described(given)}`);
}

/** A name for something new, as the IR holds it. */
export function newName(given: unknown): string {
  const name = checkText(given, 'a name');
  if (name === '' || name.includes('\0')) misuse('a name cannot be empty or hold a NUL');
  if (name.startsWith('@')) misuse(`names are given without '@', unlike '${name}'`);
  return toByteString(name);
}

export function checkIndex(given: number, count: number, what: string): number {
  if (Number.isInteger(given) && given >= 0 && given < count) return given;
  return misuse(`${what} must be an integer from 0 and below ${count}, not ${described(given)}`);
}

export function checkChoice<Choice extends string>(given: string, choices: readonly Choice[], what: string): Choice {
  return (
    choices.find((choice) => choice === given) ??
    misuse(`${what} takes one of ${choices.join(', ')}; not ${described(given)}`)
  );
}
