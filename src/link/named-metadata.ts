import { integerValue } from '../ir/constants.ts';
import { type Diagnostic, diagnostic, fail, showName } from '../ir/diagnostics.ts';
import type { Global } from '../ir/globals.ts';
import { asNode, asValue, type Metadata, MetadataNode, stringOf } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import { MODULE_FLAGS, moduleFlag } from '../ir/nvvm.ts';
import type { Place } from '../ir/source.ts';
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
      return `${metadata.text}${metadata.operands.map((operand: Value) => this.of(operand, depth))}`;
    }
    if (metadata.kind === 'node' && metadata.tag === '' && !metadata.isDistinct && depth < 3) {
      return `{${metadata.values.map((item: Metadata) => this.of(item, depth + 1))}}`;
    }
    if (!this.identities.has(metadata)) this.identities.set(metadata, this.identities.size);
    return `#${this.identities.get(metadata)}`;
  }

  unique<T extends Metadata>(items: readonly T[]): T[] {
    return [...new Map(items.map((item: T) => [this.of(item), item])).values()];
  }
}

/** Adds nodes to a named list, leaving out what it already says. */
export function appendNamedMetadata(module: Module, name: string, nodes: readonly MetadataNode[]): void {
  module.namedMetadata.set(name, new Fingerprints().unique([...(module.namedMetadata.get(name) ?? []), ...nodes]));
}

function behaviourOf(flag: MetadataNode): Behaviour {
  return Number(integerValue(asValue(flag.values[0])));
}

/** Merges one module flag by LLVM's rules; gives a warning where they call for one. */
export function mergeModuleFlag(module: Module, flag: MetadataNode, place: Place): Diagnostic | undefined {
  const key = stringOf(flag.values[1]) ?? '';
  const known = moduleFlag(module, key);
  const incoming = behaviourOf(flag);
  if (known === undefined || incoming === Behaviour.Require) {
    appendNamedMetadata(module, MODULE_FLAGS, [flag]);
    return undefined;
  }
  const prints = new Fingerprints();
  const [ours, theirs] = [known.values[2], flag.values[2]];
  const behaviours = [behaviourOf(known), incoming];
  const conflict = `module flag ${showName(key)} is ${prints.of(theirs)} here, but ${prints.of(ours)} in an earlier input`;
  if (behaviours[0] !== incoming && behaviours.includes(Behaviour.Override)) {
    if (incoming === Behaviour.Override) known.values = flag.values;
  } else if (incoming === Behaviour.Append || incoming === Behaviour.AppendUnique) {
    const items = [...(asNode(ours)?.values ?? []), ...(asNode(theirs)?.values ?? [])];
    known.values[2] = new MetadataNode('', incoming === Behaviour.Append ? items : prints.unique(items));
  } else if (prints.of(ours) === prints.of(theirs)) return undefined;
  else if (behaviours.includes(Behaviour.Max) || behaviours.includes(Behaviour.Min)) {
    const isLarger = (integerValue(asValue(theirs)) ?? 0n) > (integerValue(asValue(ours)) ?? 0n);
    if (isLarger === behaviours.includes(Behaviour.Max)) known.values[2] = theirs;
  } else if (behaviours.includes(Behaviour.Error) || incoming === Behaviour.Override) {
    fail(`${conflict}${key.endsWith('-ftz') ? '; choose with --ftz' : ''}`, place);
  } else return diagnostic('warning', `${conflict}, which is kept`, place);
  return undefined;
}
