/** Feeds damaged fixtures to both readers and to whole links. Each must be taken or refused, never crash or hang. */
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Command } from 'commander';
import fc from 'fast-check';
import { readBitcode } from '../src/bitcode/reader.ts';
import { LinkError } from '../src/ir/diagnostics.ts';
import { verifyModule } from '../src/ir/verifier.ts';
import { readModule, refuseFaults } from '../src/link/read-module.ts';
import { NODE_HOST } from '../src/node/host.ts';
import { Program } from '../src/node/program.ts';
import { parseModule } from '../src/text/parser.ts';
import {
  bitcodeOptions,
  damageBits,
  damageText,
  edits,
  isAccepted,
  readsAsBitcode,
  verifyAndPrint,
} from '../test/support/damage.ts';

interface Target {
  readonly extension: '.ll' | '.bc';
  /** `variant` chooses the options. Says whether the input was taken. */
  readonly run: (bytes: Buffer, variant: number) => boolean;
}

const LINK_OPTIONS = [[], ['--inline=all', '--ftz=1'], ['--internalize', '--use-fast-math'], ['--strip-debug']];

/** Sound input must also give sound output. */
function links(bytes: Buffer, variant: number): boolean {
  const program = new Program();
  program.addModule(bytes);
  const options = ['--libdevice=builtin', '--arch=sm_80', '--allow-undefined'];
  let ir = '';
  const isLinked = isAccepted(() => {
    ir = program.link([...options, ...LINK_OPTIONS[variant % LINK_OPTIONS.length]]).ir;
  });
  if (!isLinked) return false;
  const input = readModule({ name: 'input', bytes }, {}, NODE_HOST);
  if (verifyModule(input).length > 0) return true;
  const output = parseModule({ name: 'output', bytes: Buffer.from(ir) }, { opaquePointers: input.opaquePointers });
  refuseFaults(verifyModule(output));
  return true;
}

const READER_OPTIONS = fc.sample(bitcodeOptions, { seed: 1, numRuns: 32 });

const TARGETS: Readonly<Record<string, Target>> = {
  bitcode: {
    extension: '.bc',
    run: (bytes: Buffer, variant: number) => readsAsBitcode(bytes, READER_OPTIONS[variant % READER_OPTIONS.length]),
  },
  text: {
    extension: '.ll',
    run: (bytes: Buffer, variant: number) =>
      isAccepted(() =>
        verifyAndPrint(parseModule({ name: 'damaged.ll', bytes }, { opaquePointers: variant % 2 === 1 })),
      ),
  },
  'text-link': { extension: '.ll', run: links },
  'bitcode-link': {
    extension: '.bc',
    // What the reader does not know would only test llvm-dis.
    run: (bytes: Buffer, variant: number) =>
      isAccepted(() => verifyAndPrint(readBitcode('damaged.bc', bytes))) && links(bytes, variant),
  },
};

const command = new Command('npm run fuzz --')
  .argument('[folders...]', 'where the .ll and .bc files to damage are', ['fixtures'])
  .option('--runs <count>', 'inputs for each target', Number, 20_000)
  .option('--seed <number>', 'the same seed gives the same inputs', Number, 1)
  .option('--only <target>', Object.keys(TARGETS).join(', '))
  .parse();
const { runs, seed, only } = command.opts<{ runs: number; seed: number; only?: string }>();
if (only !== undefined && !(only in TARGETS)) command.error(`error: there is no target '${only}'`);
const folders: string[] = command.processedArgs[0];
const paths = folders.flatMap((folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .sort()
    .map((name: string) => join(folder, name)),
);

/** Finds that have the same message, or are thrown from the same place, are taken to be one. */
const places = new Set<string>();
let findsFolder: string | undefined;

function report(error: unknown, bytes: Buffer, name: string): void {
  const lines = (error instanceof Error ? (error.stack ?? error.message) : String(error)).split('\n');
  const kind = lines[0].replace(/'[^']*'|\d+/g, '');
  const place = error instanceof LinkError ? kind : (lines.find((line: string) => line.includes(' at ')) ?? kind);
  if (places.has(place)) return;
  places.add(place);
  findsFolder ??= mkdtempSync(join(tmpdir(), 'nvvm-link-fuzz-'));
  const path = join(findsFolder, `${places.size}-${name}`);
  writeFileSync(path, bytes);
  console.log(`${path}\n${lines.slice(0, 4).join('\n')}\n`);
  process.exitCode = 1;
}

function fuzz(name: string, { extension, run }: Target): void {
  const files = paths.filter((path: string) => path.endsWith(extension));
  if (files.length === 0) command.error(`error: there is no ${extension} file to damage`);
  const originals = files.map((path: string) => readFileSync(path));
  const count = { taken: 0, refused: 0, failed: 0 };
  for (const [index, list] of fc.sample(edits, { seed, numRuns: runs }).entries()) {
    const file = index % files.length;
    const variant = Math.floor(index / files.length);
    const bytes = (extension === '.bc' ? damageBits : damageText)(originals[file], list);
    try {
      count[run(bytes, variant) ? 'taken' : 'refused']++;
    } catch (error) {
      count.failed++;
      report(error, bytes, `${name}-variant-${variant}-${basename(files[file])}`);
    }
  }
  console.log(`${name}: ${count.taken} taken, ${count.refused} refused, ${count.failed} failed`);
}

for (const [name, target] of Object.entries(TARGETS)) if (only === undefined || only === name) fuzz(name, target);
