import { isUtf8 } from 'node:buffer';
import { Command, CommanderError, Option } from 'commander';
import { type CompileOptions, checkConflicts } from '../core/options.ts';
import { LinkError, UsageError } from '../ir/diagnostics.ts';
import { decodeText } from '../link/decode.ts';
import { readFileInput } from './files.ts';
import { FLAGS, type Flag, TRUTH_VALUES } from './flags.ts';

export type DepfileFormat = 'make' | 'ninja';

export interface CommandOnlyOptions {
  output?: string;
  outDir?: string;
  depfile?: string;
  depfileFormat?: DepfileFormat;
  serve?: boolean;
  listFunctions?: boolean;
  dumpLibdevice?: boolean;
  version?: boolean;
  help?: boolean;
}

export interface Arguments {
  readonly inputs: readonly string[];
  readonly command: CommandOnlyOptions;
  readonly options: Omit<CompileOptions, 'emit'> & { emit?: 'll' | CompileOptions['emit'] };
  /** Each `@FILE` that was read. */
  readonly argumentFiles: readonly string[];
}

const EXAMPLES = `Examples:
  nvvm-link in.ll --ftz=1 | llc                        link, flushing f32 denormals
  nvvm-link in.ll --arch=sm_80 | llc -mcpu=sm_80       llc needs the architecture too
  nvvm-link in.ll --arch=sm_80 -o in.ptx               run llc as well
  nvvm-link *.ll --emit=ptx --out-dir out              compile many kernels in one process
  nvvm-link a.ll b.bc --internalize -o whole.ll        merge modules into one program
  nvvm-link in.ll --libdevice=builtin -o out.ll        the same bits on every machine
  nvvm-link --serve                                    stay warm for a compiler in any language

@FILE reads arguments from a file, one a line.
libnvvm's and nvcc's spellings work too: -ftz=1, -arch=compute_80, --ftz=true, --use_fast_math.
Exit status: 0 done, 1 bad input or a failed tool, 2 bad usage.
`;

function longNameOf({ syntax }: Flag): string {
  return syntax.slice(syntax.indexOf('--') + 2).split(' ')[0];
}

const BY_LONG_NAME = new Map(
  Object.values(FLAGS)
    .flat()
    .map((flag) => [longNameOf(flag), flag]),
);

const NO_LTO =
  "-gen-lto is not supported: only libnvvm writes NVIDIA's LTO IR. To optimise across modules, link them all here with --internalize";
const MOST_ARGUMENT_FILES = 1000;

/** A line is one argument, with no quoting. Blanks at its ends cannot be seen in an editor, so they do not count. */
function argumentsIn(path: string): string[] {
  try {
    const bytes = decodeText(readFileInput(path));
    const lines = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').split(/[\r\n]/);
    return lines.map((line) => line.trim()).filter((line) => line !== '');
  } catch (error) {
    throw error instanceof LinkError ? new UsageError(`@${path}: ${error.diagnostics[0].message}`) : error;
  }
}

/**
 * Rewrites libnvvm's and nvcc's spellings, and gives a bare `--ftz` its value. Expands each `@FILE` that is not a
 * flag's value, and adds it to `argumentFiles`.
 */
function normalize(given: readonly string[], argumentFiles: string[]): string[] {
  const normal: string[] = [];
  for (let i = 0, words = given; i < words.length; i++) {
    if (words[i] === '--') return normal.concat(words.slice(i));
    if (words[i].startsWith('@') && words[i] !== '@') {
      const path = words[i].slice(1);
      if (argumentFiles.push(path) > MOST_ARGUMENT_FILES) {
        throw new UsageError(`more than ${MOST_ARGUMENT_FILES} files of arguments; does @${path} name itself?`);
      }
      words = words.slice(0, i + 1).concat(argumentsIn(path), words.slice(i + 1));
      continue;
    }
    const [, written, value] = /^--?([a-z][\w-]+)(=.*)?$/s.exec(words[i]) ?? [];
    const name = written?.replaceAll('_', '-').replace(/^fmad$/, 'fma');
    if (name === 'gen-lto') throw new UsageError(NO_LTO);
    const flag = words[i] === '-o' ? BY_LONG_NAME.get('output') : BY_LONG_NAME.get(name);
    if (flag === undefined) normal.push(words[i]);
    else if (value !== undefined || flag.parse === undefined) normal.push(`--${name}${value ?? ''}`);
    else if (flag.syntax.endsWith('<0|1>')) normal.push(`--${name}=${TRUTH_VALUES.has(words[i + 1]) ? words[++i] : 1}`);
    else normal.push(`--${longNameOf(flag)}${i + 1 < words.length ? `=${words[++i]}` : ''}`);
  }
  return normal;
}

function makeCommand(isWanted: (flag: Flag) => boolean = () => true): Command {
  const command = new Command('nvvm-link')
    .usage('[options] <INPUT...>')
    .description('Links libdevice into NVVM IR, resolves __nvvm_reflect, inlines, and removes dead code.')
    .argument('[INPUT...]', 'LLVM IR text or bitcode; - is standard input')
    .helpOption(false)
    .exitOverride()
    .configureOutput({ outputError: (): void => {}, getOutHelpWidth: (): number => 110 });
  for (const [heading, flags] of Object.entries(FLAGS)) {
    for (const { syntax, help, parse } of flags.filter(isWanted)) {
      const option = new Option(syntax, help).helpGroup(heading);
      command.addOption(parse === undefined ? option : option.argParser(parse));
    }
  }
  return command;
}

export function helpText(): string {
  return `${makeCommand().helpInformation()}\n${EXAMPLES}`;
}

/** Teaching commander every flag takes as long as a warm link, so it gets all only for short or unknown ones. */
function commandFor(normal: readonly string[]): Command {
  const flags = normal.filter((word) => word.startsWith('-') && word !== '-');
  const named = flags.map((word) => BY_LONG_NAME.get(word.split('=')[0].replace(/^--/, '')));
  return named.includes(undefined) ? makeCommand() : makeCommand((flag: Flag) => named.includes(flag));
}

export function parseArguments(words: readonly string[]): Arguments {
  const argumentFiles: string[] = [];
  const normal = normalize(words, argumentFiles);
  const parser = commandFor(normal);
  try {
    parser.parse(normal, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw new UsageError(error.message.replace(/^error: /, '').replace('\n', ' '));
  }
  const command: Record<string, unknown> = {};
  const options: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(parser.opts())) {
    const flag = BY_LONG_NAME.get(key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`));
    (flag?.isCommandOnly ? command : options)[key] = value;
  }
  checkConflicts(options);
  return { inputs: parser.args, command, options, argumentFiles };
}

/** Strings as for the command, but with no input and no flag about files or the terminal. */
export function parseProgramArguments(words: readonly unknown[]): Arguments['options'] {
  if (!words.every((word) => typeof word === 'string')) throw new UsageError('each option in a list must be a string');
  const { inputs, command, options } = parseArguments(words);
  const stray = inputs[0] ?? Object.keys(command)[0];
  if (stray !== undefined) throw new UsageError(`'${stray}' is not an option of a program, only of the command`);
  return options;
}

/** The options that `Program` takes, from strings as for the command. */
export function parseOptionStrings(words: readonly string[]): CompileOptions {
  const { emit, ...options } = parseProgramArguments(words);
  if (emit === 'll') throw new UsageError("'--emit=ll' is not an option of a program; call link() for IR");
  return { ...options, emit };
}
