/**
 * Chooses the PTX version. A low one loads on the most drivers and is the same on every machine, so it is the least
 * that the architecture and the code need. Where that is not known, it is the highest that llc and ptxas share,
 * and ptxas is asked whether the result needs a higher one still.
 */
import type { Architecture } from '../../ir/architecture.ts';
import { type Diagnostic, diagnostic } from '../../ir/diagnostics.ts';
import { answerOf, type LlvmTool } from './find.ts';
import { runTool } from './process.ts';
import { inTemporaryFolder } from './ptxas.ts';
import type { Requirements } from './requirements.ts';

/** The version that brought each architecture after sm_75. */
const FIRST_VERSIONS: Readonly<Record<number, number>> = {
  80: 70,
  86: 71,
  87: 74,
  88: 90,
  89: 78,
  90: 78,
  100: 86,
  101: 86,
  103: 88,
  110: 90,
  120: 87,
  121: 88,
};
/** The versions that brought the suffixes of `sm_90a` and `sm_100f`. */
const SUFFIX_VERSIONS: Readonly<Record<string, number>> = { a: 80, f: 88 };
/** Releases of LLVM, and the highest version of each. They spare asking llc. */
const KNOWN_VERSIONS: readonly (readonly [number, number])[] = [
  [14, 75],
  [16, 78],
  [19, 85],
  [22, 90],
];

const NEWEST_VERSION = Math.max(...KNOWN_VERSIONS.map(([, version]) => version));
const VERSION_DIRECTIVE = /^\.version (\d+)\.(\d)$/m;

/** Nothing for an architecture newer than this table. */
function firstVersionFor({ name, number }: Architecture): number | undefined {
  const first = number <= 75 ? 0 : FIRST_VERSIONS[number];
  return first === undefined ? undefined : Math.max(first, SUFFIX_VERSIONS[name.slice(-1)] ?? 0);
}

/** It is from before the architecture, so a run would be wasted. */
export function predates(llc: LlvmTool, arch: Architecture): boolean {
  const first = firstVersionFor(arch) ?? 0;
  return KNOWN_VERSIONS.some(([major, highest]) => llc.major !== undefined && llc.major <= major && first > highest);
}

/** The highest version that this ptxas reads, which follows from its release of CUDA. */
function highestOfPtxas(ptxas: string | undefined): number {
  const release = ptxas === undefined ? null : /release (\d+)\.(\d+)/.exec(answerOf(ptxas, ['--version']));
  if (release === null) return Number.POSITIVE_INFINITY;
  const [major, minor] = [Number(release[1]), Number(release[2])];
  if (major <= 10) return (major === 10 ? 63 : 60) + minor;
  // CUDA 12.6 brought no new version.
  return (major - 4) * 10 + (major === 12 && minor >= 6 ? minor - 1 : minor);
}

/** The highest version that this llc writes, up to `limit`. */
function highestOfLlc(llc: LlvmTool, limit: number): number | undefined {
  const isKnown = ([major, version]: readonly [number, number]): boolean =>
    (llc.major ?? 0) >= major && limit <= version && limit % 10 !== 9;
  if (KNOWN_VERSIONS.some(isKnown)) return limit;
  const listed = answerOf(llc.path, ['-march=nvptx64', '-mcpu=help']).match(/(?<=^ +ptx)\d+/gm) ?? [];
  const versions = listed.map(Number).filter((version) => version <= limit);
  return versions.length === 0 ? undefined : Math.max(...versions);
}

/** The versions to try with `llc`: the right one, then a higher one in case an intrinsic needs it. */
export function* ptxVersions(
  llc: LlvmTool,
  ptxas: string | undefined,
  arch: Architecture,
  requirements: Requirements,
): Generator<number> {
  const first = firstVersionFor(arch);
  const least = Math.max(first ?? 0, requirements.leastPtx);
  const upTo = (limit: number): number =>
    Math.max(least, highestOfLlc(llc, Math.min(limit, highestOfPtxas(ptxas))) ?? least);
  // A front end declares what its own code needs, not the user's assembly, so only a ptxas can bear that out.
  const mayTrustDeclared = requirements.declaredPtx >= least && ptxas !== undefined;
  const isUnknown = first === undefined || (requirements.hasUnknownAssembly && !mayTrustDeclared);
  if (isUnknown) {
    yield upTo(Number.POSITIVE_INFINITY);
    return;
  }
  const version = requirements.declaredPtx > least ? upTo(requirements.declaredPtx) : least;
  yield version;
  const highest = upTo(Number.POSITIVE_INFINITY);
  if (highest > version) yield highest;
}

function versionIn(ptx: string): number {
  const [, major, minor] = VERSION_DIRECTIVE.exec(ptx) ?? [];
  return Number(major + minor);
}

function spelled(version: number): string {
  return (version / 10).toFixed(1);
}

/** Raises `.version` to what ptxas says that the code needs, which may be beyond any that this llc can write. */
export async function withVersionNeeded(ptx: Buffer, ptxas: string): Promise<Buffer> {
  const text = ptx.toString('latin1');
  const version = versionIn(text);
  if (!(version < highestOfPtxas(ptxas))) return ptx;
  // Asked for an entry that is not there, ptxas stops once it has read and checked the text.
  const args = ['--entry', 'no.such.kernel', '-'];
  const { said } = await inTemporaryFolder((folder) => runTool(ptxas, args, ptx, folder));
  const named = [...said.join('\n').matchAll(/requires (?:PTX ISA )?\.?version (\d+)\.(\d)/g)];
  const needed = named.reduce((highest, [, major, minor]) => Math.max(highest, Number(major + minor)), version);
  return needed === version
    ? ptx
    : Buffer.from(text.replace(VERSION_DIRECTIVE, `.version ${spelled(needed)}`), 'latin1');
}

/** For unknown assembly that no ptxas can check. */
export function doubtsAbout(ptx: Buffer, llc: LlvmTool): Diagnostic[] {
  const version = versionIn(ptx.toString('latin1'));
  if (!(version < NEWEST_VERSION)) return [];
  const message =
    `the inline assembly may need more than PTX ${spelled(version)}, the highest that ${llc.path} writes, and there is no ptxas ` +
    `to check it; install a newer LLVM, or confirm the version with --llc-arg=-mattr=+ptx${version}`;
  return [diagnostic('warning', message)];
}
