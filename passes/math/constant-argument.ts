/** Applies the rules of `src/builtin/simplified` to the calls that have one constant argument. */
import type { Rule } from '../../src/builtin/simplified/index.ts';
import { flushesDenormals } from '../../src/ir/nvvm.ts';
import { rewriteEach } from '../../src/ir/rewriting.ts';
import { FLOAT } from '../../src/ir/types.ts';
import { loadBuiltin } from '../../src/link/lazy.ts';
import type { Body, Level } from './body.ts';
import { type MathCall, ROUNDED_PREFIX } from './calls.ts';
import type { Constants } from './constants.ts';

/** These tell, without loading the rules, that none can apply. A test holds them to the rules. */
export const WITH_RULES: readonly string[] = 'atan2 fmod hypot jn ldexp pow powi remainder scalbn yn'.split(' ');
export function mayHaveExactRule(operation: string, position: number, value: number): boolean {
  if (operation === 'pow' || operation === 'powi') return value === (position === 1 ? 0 : 1);
  return position === 1 && ['fmod', 'ldexp', 'remainder', 'scalbn'].includes(operation);
}

/** The least mode in which a rule may be applied to a call, if any. */
function levelOf(rule: Rule, { isRounded, isFast, instruction }: MathCall, body: Body): Level | undefined {
  const { options, libdeviceKind } = body.context;
  // The same value, correctly rounded, has the same bits.
  if (isRounded) return rule.keeps !== 'bound' || 'callee' in rule ? 'exact' : undefined;
  // Under the option a fast form stands for the user's precise call. Otherwise it is what the user asked for.
  if (isFast) return options.useFastMath && rule.replacesFastForm ? 'bounded' : undefined;
  if (rule.keeps !== 'bits') return 'bounded';
  // Each library flushes subnormals at places of its own.
  const mayFlush = instruction.type === FLOAT && (options.reflect.get('__CUDA_FTZ') !== 0 || flushesDenormals(body.fn));
  const kind = libdeviceKind();
  return kind === 'builtin' || (kind === 'cuda' && !mayFlush) ? 'exact' : 'bounded';
}

export function applyRules(body: Body, constants: Constants): void {
  for (const call of body.pureCalls) {
    if (!WITH_RULES.includes(call.entry.operation)) continue;
    if (!applyRule(body, call, 1, constants)) applyRule(body, call, 0, constants);
  }
}

/** Says whether it has applied a rule for the argument at `position`. */
function applyRule(body: Body, call: MathCall, position: 0 | 1, constants: Constants): boolean {
  const { instruction, entry, isRounded, mode } = call;
  const args = instruction.operands.slice(1);
  const exactValue = mode === 'bounded' ? undefined : constants.numberOf(args[position], 'exact');
  const value = exactValue ?? (body.wants(call, 'bounded') ? constants.numberOf(args[position], 'bounded') : undefined);
  if (value === undefined) return false;
  if (!body.wants(call, 'bounded') && !isRounded && !mayHaveExactRule(entry.operation, position, value)) return false;

  const { rulesFor, symbolOf } = loadBuiltin().loadSimplified();
  const kind = instruction.type === FLOAT ? 'f32' : 'f64';
  const rule = rulesFor(entry.operation, kind, position, value).find((each) => levelOf(each, call, body));
  if (rule === undefined) return false;
  // The powers that keep their bits are the constant 1, which may drop a product, or a use of the other argument.
  const isExposing = rule.keeps === 'bits' && entry.operation.startsWith('pow') && body.hasFusionToKeep;
  const isExact = levelOf(rule, call, body) === 'exact' && exactValue !== undefined && !isExposing;
  if (!body.decide([call], isExact ? 'exact' : 'bounded', `replaced by ${rule.becomes}`)) return false;
  const symbol = isRounded && 'callee' in rule ? `${ROUNDED_PREFIX}${rule.callee}f` : symbolOf(rule, kind, value);
  rewriteEach(body.context.module, [instruction], (_, builder) =>
    builder.callNamed(symbol, instruction.type, [args[1 - position]]),
  );
  return true;
}
