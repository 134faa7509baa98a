import { integerConstant, integerValue } from '../ir/constants.ts';
import { type Diagnostic, diagnostic, fail, showName } from '../ir/diagnostics.ts';
import type { Global } from '../ir/globals.ts';
import { asNode, asValue, type Metadata, MetadataNode, stringOf } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import { MODULE_FLAGS } from '../ir/nvvm.ts';
import type { Place } from '../ir/source.ts';
import { I32 } from '../ir/types.ts';
import type { Value } from '../ir/values.ts';

/** LLVM's numbers for how two values of a module flag combine. */
const enum Behaviour {
  Error = 1,
  Warning = 2,
  Require = 3,
  Override = 4,
  Append = 5,
  AppendUnique = 6,
  Max = 7,
  Min = 8,
}

/** Text that is equal for equal metadata. What is distinct, or too deep to compare, goes by identity. */
class Fingerprints {
  private readonly identities = new Map<MetadataNode | Global | Value, number>();

  of(metadata: Metadata | undefined, depth = 0): string {
    if (metadata === undefined || typeof metadata === 'string') return metadata ?? '';
    if (metadata.kind === 'constant') {
      return `${metadata.text}${metadata.operands.map((operand) => this.of(operand, depth))}`;
    }
    if (metadata.kind === 'node' && metadata.tag === '' && !metadata.isDistinct && depth < 3) {
      return `{${metadata.values.map((item) => this.of(item, depth + 1))}}`;
    }
    if (!this.identities.has(metadata)) this.identities.set(metadata, this.identities.size);
    return `#${this.identities.get(metadata)}`;
  }

  unique<T extends Metadata>(items: readonly T[]): T[] {
    return [...new Map(items.map((item) => [this.of(item), item])).values()];
  }
}

/** Adds nodes to a named list, leaving out what it already says. */
export function appendNamedMetadata(module: Module, name: string, nodes: readonly MetadataNode[]): void {
  module.namedMetadata.set(name, new Fingerprints().unique([...(module.namedMetadata.get(name) ?? []), ...nodes]));
}

/** Merges the flags of another module into the module's by LLVM's rules, and gives the warnings that they call for. */
export function mergeModuleFlags(module: Module, incoming: readonly MetadataNode[], place: Place): Diagnostic[] {
  const existing = module.namedMetadata.get(MODULE_FLAGS) ?? [];
  if (existing.length === 0 || incoming.length === 0) {
    appendNamedMetadata(module, MODULE_FLAGS, incoming);
    return [];
  }
  const warnings: Diagnostic[] = [];
  const prints = new Fingerprints();
  const isRequirement = (flag: MetadataNode): boolean => behaviourOf(flag) === Behaviour.Require;
  const byKey = (flags: readonly MetadataNode[]): Map<string, MetadataNode> =>
    new Map(flags.filter((flag) => !isRequirement(flag)).map((flag) => [keyOf(flag), flag]));
  const [ours, theirs] = [byKey(existing), byKey(incoming)];
  const merged = new Map([...ours, ...theirs]);
  for (const [key, flag] of merged) {
    const earlier = ours.get(key);
    if (earlier !== undefined && theirs.has(key)) merged.set(key, mergeFlag(earlier, flag, place, warnings));
    // A module that lacks a `Min` flag counts as saying 0.
    else if (behaviourOf(flag) === Behaviour.Min) merged.set(key, withValue(flag, integerConstant(I32, 0)));
  }
  const requirements = prints.unique([...existing, ...incoming].filter(isRequirement));
  for (const requirement of requirements) {
    const [name, value] = asNode(requirement.values[2])?.values ?? [];
    const key = stringOf(name) ?? '';
    const [found, wanted] = [prints.of(merged.get(key)?.values[2]), prints.of(value)];
    if (found !== wanted) {
      fail(`module flag ${showName(key)} is ${found || 'missing'}, but an input requires it to be ${wanted}`, place);
    }
  }
  module.namedMetadata.set(MODULE_FLAGS, [...merged.values(), ...requirements]);
  return warnings;
}

function mergeFlag(ours: MetadataNode, theirs: MetadataNode, place: Place, warnings: Diagnostic[]): MetadataNode {
  const prints = new Fingerprints();
  const key = keyOf(ours);
  const [ourValue, theirValue] = [ours.values[2], theirs.values[2]];
  const behaviours = [behaviourOf(ours), behaviourOf(theirs)];
  // Where the behaviours differ, `Override` prevails over all, and `Max` and `Min` over `Warning`.
  const prevailing = behaviours[1] === Behaviour.Override || behaviours[0] === Behaviour.Warning ? theirs : ours;
  const behaviour = behaviourOf(prevailing);
  const isExtreme = behaviour === Behaviour.Max || behaviour === Behaviour.Min;
  if (behaviours[0] !== behaviours[1]) {
    if (behaviour === Behaviour.Override) return prevailing;
    if (!isExtreme || !behaviours.includes(Behaviour.Warning)) {
      fail(
        `module flag ${showName(key)} has behaviour ${behaviours[1]} here, but ${behaviours[0]} in an earlier input`,
        place,
      );
    }
  }
  if (behaviour === Behaviour.Append || behaviour === Behaviour.AppendUnique) {
    const items = [...(asNode(ourValue)?.values ?? []), ...(asNode(theirValue)?.values ?? [])];
    return withValue(ours, new MetadataNode('', behaviour === Behaviour.Append ? items : prints.unique(items)));
  }
  if (isExtreme) {
    const isLarger = (integerValue(asValue(theirValue)) ?? 0n) > (integerValue(asValue(ourValue)) ?? 0n);
    return withValue(prevailing, isLarger === (behaviour === Behaviour.Max) ? theirValue : ourValue);
  }
  if (prints.of(ourValue) === prints.of(theirValue)) return ours;
  const conflict = `module flag ${showName(key)} is ${prints.of(theirValue)} here, but ${prints.of(ourValue)} in an earlier input`;
  if (behaviour !== Behaviour.Warning) fail(`${conflict}${key.endsWith('-ftz') ? '; choose with --ftz' : ''}`, place);
  warnings.push(diagnostic('warning', `${conflict}, which is kept`, place));
  return ours;
}

function keyOf(flag: MetadataNode): string {
  return stringOf(flag.values[1]) ?? '';
}

/** Older front ends wrote a few flags with another behaviour, which LLVM upgrades as it reads them. */
function behaviourOf(flag: MetadataNode): Behaviour {
  const written: Behaviour = Number(integerValue(asValue(flag.values[0])));
  const key = keyOf(flag);
  if (key === 'PIC Level' && (written === Behaviour.Error || written === Behaviour.Max)) return Behaviour.Min;
  if (written !== Behaviour.Error) return written;
  if (key === 'PIE Level') return Behaviour.Max;
  return key === 'branch-target-enforcement' || key.startsWith('sign-return-address') ? Behaviour.Min : written;
}

/** A new node, since other metadata may share the flag's. */
function withValue(flag: MetadataNode, value: Metadata): MetadataNode {
  return new MetadataNode('', [flag.values[0], flag.values[1], value]);
}
