/** The rules for calls with one constant argument, and the functions that they write for each constant. */

import { constant, define, FORMATS, type Real } from '../builder/index.ts';
import type { LibrarySymbol } from '../builder/symbols.ts';
import { constantBase } from './constant-base.ts';
import { exactRules } from './exact.ts';
import { otherExponents } from './other-exponents.ts';
import { roots } from './roots.ts';
import type { Expansion, Rule } from './rule.ts';
import { specialCases } from './special-cases.ts';
import { wholeExponents } from './whole-exponents.ts';

export type { Guarantee, Rule } from './rule.ts';

/** Where several apply, the first is the cheapest. */
export const RULES: readonly Rule[] = [
  ...wholeExponents,
  ...roots,
  ...otherExponents,
  ...constantBase,
  ...exactRules,
  ...specialCases,
];

/** `fn` is the name of the f64 form, without `__nv_`. */
export function rulesFor(fn: string, kind: Real, position: number, value: number): Rule[] {
  return RULES.filter(
    (rule) => rule.position === position && rule.functions.includes(fn) && rule.applies(value, kind, fn),
  );
}

/** The function of the other argument that takes the call's place, such as `__nvl_rule_products_f32_4008000000000000`. */
export function symbolOf(rule: Rule, kind: Real, value: number): string {
  if ('callee' in rule) return `__nvl_own_${rule.callee}${FORMATS[kind].suffix}`;
  return `__nvl_rule_${rule.name}_${kind}_${constant('f64', value).text.slice(2)}`;
}

/** The inverse of `symbolOf`, for the rules that have a body. */
export function findExpansion(symbol: string): LibrarySymbol | undefined {
  const [, name, ruleName, type, digits] = /^__nvl_(rule_(\w+)_(f32|f64)_([\dA-F]{16}))$/.exec(symbol) ?? [];
  const rule = RULES.find((each): each is Expansion => each.name === ruleName && 'body' in each);
  if (!rule) return undefined;
  const kind = type as Real;
  const [value] = new Float64Array(BigUint64Array.of(BigInt(`0x${digits}`)).buffer);
  if (!rule.functions.some((fn) => rule.applies(value, kind, fn))) return undefined;
  return define({
    name,
    prefix: '__nvl_',
    params: [kind],
    result: kind,
    meaning: rule.becomes,
    bound: `that of ${rule.functions[0]}`,
    body: (x) => rule.body(x, value),
  });
}
