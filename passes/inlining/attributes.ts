/** LLVM's rules, from its `Attributes.td`, for which functions may be joined and what the caller's attributes become. */
import {
  attributeValue,
  findAttribute,
  hasAttribute,
  withAttribute,
  withoutAttributes,
} from '../../src/ir/attributes.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { flushesDenormals } from '../../src/ir/nvvm.ts';

const words = (text: string): string[] => text.split(/\s+/);

/** Instrumentation, on which caller and callee must agree. As in LLVM, `alwaysinline` overrules this. */
const MUST_MATCH = words(`sanitize_address sanitize_thread sanitize_type sanitize_memory sanitize_hwaddress
  sanitize_memtag sanitize_numerical_stability sanitize_realtime sanitize_realtime_blocking safestack shadowcallstack
  use-sample-profile noprofile sign-return-address sign-return-address-key branch-protection-pauth-lr`);
/** Licences, which the caller keeps only if the callee has them too. */
const KEPT_IF_BOTH = words(`unsafe-fp-math approx-func-fp-math less-precise-fpmad no-infs-fp-math no-nans-fp-math
  no-signed-zeros-fp-math mustprogress min-legal-vector-width`);
/** Restrictions, which the caller takes on from the callee. */
const KEPT_IF_EITHER = words(`noimplicitfloat no-jump-tables profile-sample-accurate speculative_load_hardening
  probe-stack stack-probe-size no-builtins`);
/** From the weakest to the strongest. */
const STACK_PROTECTORS = ['ssp', 'sspstrong', 'sspreq'];

function isOn({ attributes }: IrFunction, name: string): boolean {
  return hasAttribute(attributes, name) && attributeValue(attributes, name) !== 'false';
}

/** How results and then operands are treated, for all types and then for f32. */
function denormalModes({ attributes }: IrFunction): string[] {
  const general = attributeValue(attributes, 'denormal-fp-math') || 'ieee';
  return [general, attributeValue(attributes, 'denormal-fp-math-f32') || general].flatMap((mode) => {
    const [results, operands = results] = mode.split(',');
    return [results, operands];
  });
}

/** Denormal and strict modes belong to a whole function, so code cannot move into one with other modes. */
export function areCompatible(caller: IrFunction, callee: IrFunction, reflect: ReadonlyMap<string, number>): boolean {
  if (hasAttribute(caller.attributes, 'strictfp')) return false;
  if (caller.attributes.length + callee.attributes.length === 0) return true;
  const { origin } = callee.symbol;
  // Library code states no mode of its own, and asks `__CUDA_FTZ` instead.
  const followsCaller = origin !== 'input' && flushesDenormals(caller) && reflect.get('__CUDA_FTZ') !== 0;
  if (!followsCaller && flushesDenormals(caller) !== flushesDenormals(callee)) return false;
  if (origin === 'libdevice') return true;
  const modes = denormalModes(caller);
  if (origin === 'input' && denormalModes(callee).some((mode, i) => mode !== modes[i] && mode !== 'dynamic'))
    return false;
  const matches = (name: string): boolean =>
    findAttribute(caller.attributes, name)?.text === findAttribute(callee.attributes, name)?.text;
  return hasAttribute(callee.attributes, 'alwaysinline') || MUST_MATCH.every(matches);
}

export function mergeAttributes(caller: IrFunction, callee: IrFunction): void {
  if (caller.attributes.length + callee.attributes.length === 0) return;
  // Every loop in libdevice ends, whether or not it says so.
  const isLost = (name: string): boolean =>
    isOn(caller, name) && !isOn(callee, name) && !(name === 'mustprogress' && callee.symbol.origin === 'libdevice');
  const lost = KEPT_IF_BOTH.filter(isLost);
  if (lost.length > 0) caller.attributes = withoutAttributes(caller.attributes, lost);
  if (callee.symbol.origin === 'libdevice') return;

  const gained = KEPT_IF_EITHER.filter((name) => isOn(callee, name) && !isOn(caller, name));
  const numberOf = ({ attributes }: IrFunction, name: string): number => Number(attributeValue(attributes, name));
  if (numberOf(callee, 'stack-probe-size') < numberOf(caller, 'stack-probe-size')) gained.push('stack-probe-size');
  if (numberOf(callee, 'min-legal-vector-width') > numberOf(caller, 'min-legal-vector-width'))
    gained.push('min-legal-vector-width');
  const [ours, theirs] = [caller, callee].map((fn) => STACK_PROTECTORS.findLastIndex((name) => isOn(fn, name)));
  if (ours >= 0 && theirs > ours) {
    caller.attributes = withoutAttributes(caller.attributes, STACK_PROTECTORS);
    gained.push(STACK_PROTECTORS[theirs]);
  }
  // Each of these takes its meaning from one function of the C library.
  for (const { name } of callee.attributes.flatMap((entry) => entry.group?.attributes ?? entry))
    if (name.startsWith('no-builtin-') && !isOn(caller, name)) gained.push(name);
  for (const entry of gained.flatMap((name) => findAttribute(callee.attributes, name) ?? [])) {
    caller.attributes = withAttribute(caller.attributes, entry);
  }
}
