/** Turns linked IR into PTX, with the first llc that can. */

import type { CompileOptions } from '../../core/options.ts';
import type { Architecture } from '../../ir/architecture.ts';
import { type Diagnostic, diagnostic, fail, LinkError } from '../../ir/diagnostics.ts';
import { SHORT_POINTERS_FLAG } from '../llc-flags.ts';
import { findProgram, installedTools, type LlvmTool, llvmToolAt, majorOf, optFor } from './find.ts';
import type { HeadStart } from './head-start.ts';
import { type Command, type Outcome, quoted, warningsOf } from './process.ts';
import { doubtsAbout, predates, ptxVersions, withVersionNeeded } from './ptx-version.ts';
import { ATTRIBUTES_MAJOR, type Requirements } from './requirements.ts';

export interface LlcJob {
  readonly arch: Architecture;
  readonly requirements: Requirements;
  readonly hasShortPointers: boolean;
  readonly options: CompileOptions;
  /** Its release limits the PTX version. */
  readonly ptxas: string | undefined;
  readonly headStart: HeadStart;
}

export interface Generated {
  readonly ptx: Buffer;
  readonly diagnostics: readonly Diagnostic[];
}

/** Why an llc gave no PTX, from the least to the most telling. */
const enum Obstacle {
  Pointers,
  NoOpt,
  Architecture,
  Syntax,
  Intrinsic,
  Code,
}

interface Refusal {
  readonly llc: LlvmTool;
  readonly obstacle: Obstacle;
  readonly message: string;
}

const OPAQUE_POINTERS_MAJOR = 15;
const PTX_FEATURE = /\+ptx\d/;
const SHORT_POINTERS = /^--?nvptx-short-ptr\b/;
const NEWER_LLVM = 'install a newer LLVM, or name its llc with --llc';

/** Starts the tools that `generatePtx` would run first. */
export function startFirstTools(job: LlcJob): void {
  for (const llc of candidatesFor(job)) {
    if (refusalBeforeRunning(llc, job) !== undefined) continue;
    const opt = job.options.opt ? optFor(llc) : undefined;
    if (opt !== undefined) job.headStart.start(optCommand(opt, job));
    const [command] = llcCommands(llc, job);
    job.headStart.start(command);
    return;
  }
}

export async function generatePtx(ir: Buffer, job: LlcJob): Promise<Generated> {
  const refusals: Refusal[] = [];
  for (const llc of candidatesFor(job)) {
    // What one release fails to compile, an older one will not.
    const isOutdone = ({ obstacle, llc: other }: Refusal): boolean =>
      obstacle === Obstacle.Code && (majorOf(other) === 0 || majorOf(other) >= majorOf(llc));
    if (refusals.some(isOutdone)) continue;
    const result = refusalBeforeRunning(llc, job) ?? (await generateWith(llc, ir, job));
    if ('ptx' in result) return result;
    refusals.push(result);
  }
  const [best, ...others] = refusals.sort((a, b) => b.obstacle - a.obstacle || majorOf(b.llc) - majorOf(a.llc));
  if (best === undefined) {
    fail('cannot find llc on PATH; install LLVM 14 or newer (such as `apt install llvm`), or name one with --llc');
  }
  const tried = others.map(({ llc }) => llc.path).join(', ');
  const notes = others.length === 0 ? [] : [diagnostic('note', `these cannot compile it either: ${tried}`)];
  throw new LinkError([diagnostic('error', best.message), ...notes]);
}

function ignoresAttributes(llc: LlvmTool, { newAttribute }: Requirements): boolean {
  return newAttribute !== undefined && majorOf(llc) > 0 && majorOf(llc) < ATTRIBUTES_MAJOR;
}

function isGiven({ options }: LlcJob, pattern: RegExp): boolean {
  return options.llcArg?.some((word) => pattern.test(word)) ?? false;
}

function isVersionInDoubt(job: LlcJob): boolean {
  return job.requirements.hasUnknownAssembly && !isGiven(job, PTX_FEATURE);
}

function* candidatesFor(job: LlcJob): Generator<LlvmTool> {
  const { options, requirements, ptxas } = job;
  if (options.llc !== undefined) {
    yield llvmToolAt(findProgram(options.llc) ?? fail(`cannot find the program '${options.llc}' that --llc names`));
    return;
  }
  if (isVersionInDoubt(job) && ptxas === undefined) {
    // The newest writes the highest version.
    yield* [...installedTools('llc')].sort((a, b) => majorOf(b) - majorOf(a));
    return;
  }
  const lastResorts: LlvmTool[] = [];
  for (const llc of installedTools('llc')) {
    if (ignoresAttributes(llc, requirements)) lastResorts.push(llc);
    else yield llc;
  }
  yield* lastResorts;
}

function refusalBeforeRunning(llc: LlvmTool, { arch, requirements }: LlcJob): Refusal | undefined {
  if (requirements.hasOpaquePointers && (llc.major ?? OPAQUE_POINTERS_MAJOR) < OPAQUE_POINTERS_MAJOR) {
    const problem = `${llc.path} is of LLVM ${llc.major}, and opaque pointers (ptr) need ${OPAQUE_POINTERS_MAJOR} or newer`;
    return { llc, obstacle: Obstacle.Pointers, message: `${problem}; ${NEWER_LLVM}` };
  }
  return predates(llc, arch) ? { llc, ...unknownArchitecture(llc.path, arch) } : undefined;
}

async function generateWith(llc: LlvmTool, ir: Buffer, job: LlcJob): Promise<Generated | Refusal> {
  const { arch, requirements, options } = job;
  const diagnostics: Diagnostic[] = [];
  if (ignoresAttributes(llc, requirements)) {
    const problem = `${llc.path} may ignore "${requirements.newAttribute}", which came with LLVM ${ATTRIBUTES_MAJOR}`;
    diagnostics.push(diagnostic('warning', `${problem}; ${NEWER_LLVM}`));
  }
  const run = async (command: Command, input: Buffer): Promise<Buffer | Refusal> => {
    const [path] = command;
    const outcome = await job.headStart.take(command).finish(input);
    if (options.verbose) diagnostics.push(diagnostic('note', `ran: ${command.join(' ')}`));
    const refusal = refusalIn(outcome, path, arch);
    if (refusal !== undefined) return { llc, ...refusal };
    diagnostics.push(...warningsOf(path, outcome.said));
    return outcome.output;
  };

  let module: Buffer | Refusal = ir;
  if (options.opt) {
    const opt = optFor(llc);
    const message = `--opt needs the opt of the same release as ${llc.path}; install it beside llc or on PATH`;
    if (opt === undefined) return { llc, obstacle: Obstacle.NoOpt, message };
    module = await run(optCommand(opt, job), ir);
    if ('obstacle' in module) return module;
  }
  let result: Buffer | Refusal = module;
  for (const command of llcCommands(llc, job)) {
    result = await run(command, module);
    if (!('obstacle' in result) || result.obstacle !== Obstacle.Code) break;
  }
  if ('obstacle' in result) return result;
  const refusal = unknownIntrinsicIn(result, llc);
  if (refusal !== undefined || !isVersionInDoubt(job)) return refusal ?? { ptx: result, diagnostics };
  if (job.ptxas === undefined) return { ptx: result, diagnostics: [...diagnostics, ...doubtsAbout(result, llc)] };
  return { ptx: await withVersionNeeded(result, job.ptxas), diagnostics };
}

function optCommand(opt: string, job: LlcJob): Command {
  return [opt, `-O${job.options.opt}`, `-mcpu=${job.arch.name}`, ...pointerArguments(job)];
}

/** opt must see the pointers as llc will. */
function pointerArguments({ hasShortPointers, options }: LlcJob): string[] {
  const given = options.llcArg?.filter((word) => SHORT_POINTERS.test(word)) ?? [];
  return given.length === 0 && hasShortPointers ? [SHORT_POINTERS_FLAG] : given;
}

/** A command for each PTX version that is worth a try. The user's own arguments take the place of ours. */
function* llcCommands(llc: LlvmTool, job: LlcJob): Generator<Command> {
  const { arch, requirements, options, ptxas } = job;
  const { llcArg = [], jumpTableDensity } = options;
  const common = [`-march=${requirements.machine}`, `-mcpu=${arch.name}`];
  // By default llc 14 writes `.file 1 "folder" "name"`, which ptxas cannot read.
  if (!isGiven(job, /^--?dwarf-directory\b/)) common.push('-dwarf-directory=0');
  if (!isGiven(job, SHORT_POINTERS)) common.push(...pointerArguments(job));
  for (const flag of ['jump-table-density', 'optsize-jump-table-density']) {
    if (jumpTableDensity !== undefined && !isGiven(job, new RegExp(`^--?${flag}\\b`)))
      common.push(`-${flag}=${jumpTableDensity}`);
  }
  if (isGiven(job, PTX_FEATURE)) yield [llc.path, ...common, ...llcArg];
  else
    for (const version of ptxVersions(llc, ptxas, arch, requirements))
      yield [llc.path, ...common, `-mattr=+ptx${version}`, ...llcArg];
}

function unknownArchitecture(path: string, { name }: Architecture): Omit<Refusal, 'llc'> {
  const problem = `'${name}' is not a recognized processor for ${path}`;
  return { obstacle: Obstacle.Architecture, message: `${problem}; give another --arch, ${NEWER_LLVM}` };
}

function refusalIn(
  { said, failure, output }: Outcome,
  path: string,
  arch: Architecture,
): Omit<Refusal, 'llc'> | undefined {
  // llc only warns of this, and goes on to write code for its oldest target.
  if (said.some((line) => line.includes('is not a recognized processor'))) return unknownArchitecture(path, arch);
  if (failure === undefined) {
    return output.length > 0 ? undefined : { obstacle: Obstacle.Code, message: `${path} wrote nothing${quoted(said)}` };
  }
  if (said.some((line) => /<stdin>:\d+:\d+: error/.test(line))) {
    const advice = `If the input is from a later release, ${NEWER_LLVM}. Of the text that --emit=ll prints, it says`;
    return { obstacle: Obstacle.Syntax, message: `${path} cannot read the linked module. ${advice}${quoted(said)}` };
  }
  const lacksInstruction = said.some((line) => line.includes('Cannot select'));
  const hint = lacksInstruction
    ? `; the code may need a higher --arch than ${arch.name}, or a newer LLVM. It says`
    : '';
  return { obstacle: Obstacle.Code, message: `${path} ${failure}${hint}${quoted(said)}` };
}

/** llc takes an intrinsic that it lacks for an external function, whose name is not valid PTX. */
function unknownIntrinsicIn(ptx: Buffer, llc: LlvmTool): Refusal | undefined {
  if (!ptx.includes('llvm.')) return undefined;
  const name = /^\.extern \.func .*?(?<![\w$])(llvm\.[\w.]+)/m.exec(ptx.toString('latin1'))?.[1];
  if (name === undefined) return undefined;
  return {
    llc,
    obstacle: Obstacle.Intrinsic,
    message: `${llc.path} does not know the intrinsic '${name}'; ${NEWER_LLVM}`,
  };
}
