/**
 * Which PTX instructions the library may use, and where. Plain llc writes PTX 3.2 for sm_20 or sm_30, and ptxas
 * refuses whatever is newer than that, even when it compiles for a later GPU. The facts are those of the "PTX ISA
 * notes" and "Target ISA notes" of each instruction.
 */

/** Opcodes are made of these words on sm_20 with PTX 3.2. */
const BASELINE_WORDS: ReadonlySet<string> = new Set(
  `abs add addc and bfe bfi bfind brev clz cnot copysign cos cvt div ex2 fma lg2 mad mad24 madc max min mov mul mul24
  neg not or popc prmt rcp rem rsqrt sad selp set setp shl shr sin slct sqrt sub subc testp xor
  approx cc ftz full hi lo rm rmi rn rni rp rpi rz rzi sat shiftamt wide
  eq equ ge geu gt gtu hs le leu ls lt ltu nan ne neu num finite infinite normal notanumber number subnormal
  b16 b32 b64 f32 f64 pred s8 s16 s32 s64 u8 u16 u32 u64`.split(/\s+/),
);

/**
 * Opcodes that their words do not settle, each with the `__CUDA_ARCH` from which it may be used. That is also where
 * the PTX version that llc picks for `-mcpu` has it, but for `tanh`, which on sm_75 needs `-mattr=+ptx70`.
 */
const EXCEPTIONS: readonly (readonly [RegExp, number])[] = [
  [/^cvt\.(r[nzmp]\.f16\.f(32|64)|f(32|64)\.f16)$/, 0],
  [/^shf\.[lr]\.(wrap|clamp)\.b32$/, 320],
  // Every GPU has it, but it came with PTX 4.0, and llc writes 3.2 for sm_35.
  [/^rsqrt\.approx\.ftz\.f64$/, 370],
  // Carries between 64-bit words came with PTX 4.3.
  [/^(addc|subc|madc|\w+(\.hi|\.lo)?\.cc)\b.*64$/, 600],
  [/^tanh\.approx\.f32$/, 750],
];

/** The least `__CUDA_ARCH` under which `opcode` may be used; 0 if plain llc's target has it. */
export function leastArchFor(opcode: string): number {
  const exception = EXCEPTIONS.find(([pattern]) => pattern.test(opcode));
  if (exception) return exception[1];
  if (opcode.split('.').every((word) => BASELINE_WORDS.has(word))) return 0;
  throw new Error(`look up which targets and PTX versions have ${opcode}, and add it to instruction-set.ts`);
}

/** The opcodes of a template of inline assembly, without its braces, declarations and guard predicates. */
export function opcodesIn(template: string): string[] {
  return [...template.matchAll(/(?:^|;)[\s{}]*(?:@\S+\s+)?([a-z][\w.]*)/g)].map(([, opcode]) => opcode);
}
