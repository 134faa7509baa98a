import { InvalidArgumentError } from 'commander';
import { parseArchitecture } from '../ir/architecture.ts';

/** One row of `--help`. Its key among the options is its long name in camel case. */
export interface Flag {
  readonly syntax: string;
  readonly help: string;
  /** Turns the text into the option's value; `earlier` is what a repeated flag has gathered. */
  readonly parse?: (text: string, earlier: unknown) => unknown;
  /** It is about files and the terminal, so `Program` does not take it. */
  readonly isCommandOnly?: boolean;
}

export const TRUTH_VALUES: ReadonlyMap<string, boolean> = new Map([
  ['0', false],
  ['1', true],
  ['false', false],
  ['true', true],
]);

function refuse(wanted: string): never {
  throw new InvalidArgumentError(`It takes ${wanted}.`);
}

function truth(text: string): boolean {
  return TRUTH_VALUES.get(text) ?? refuse('0, 1, false or true');
}

function word(text: string): string {
  return text === '' ? refuse('a value that is not empty') : text;
}

function oneOf(...choices: readonly string[]): (text: string) => string {
  return (text: string): string => (choices.includes(text) ? text : refuse(`one of ${choices.join(', ')}`));
}

function appended(items: readonly string[], earlier: unknown): unknown[] {
  return [...(Array.isArray(earlier) ? earlier : []), ...items];
}

function repeated(text: string, earlier: unknown): unknown[] {
  return appended([word(text)], earlier);
}

function commaList(text: string, earlier: unknown): unknown[] {
  return appended(text === '' ? [] : text.split(',').map(word), earlier);
}

function architecture(text: string): string {
  return parseArchitecture(text) === undefined ? refuse('a name such as sm_80, compute_80 or sm_90a') : text;
}

function density(text: string): number {
  return /^\d+$/.test(text) && Number(text) <= 101 ? Number(text) : refuse('an integer from 0 to 101');
}

function reflectSetting(text: string, earlier: unknown): object {
  const [, key, digits] = /^([^=]+)=(-?\d+|0x[\da-f]+)$/i.exec(text) ?? [];
  const value = Number(digits);
  if (!(value >= -(2 ** 31) && value < 2 ** 32)) refuse('KEY=N, where N is a 32-bit integer');
  return { ...(typeof earlier === 'object' ? earlier : {}), [key]: value };
}

/** By their headings in `--help`. */
export const FLAGS: Readonly<Record<string, readonly Flag[]>> = {
  'Output:': [
    {
      syntax: '-o, --output <FILE>',
      help: 'write here, whole or not at all (default: standard output)',
      parse: word,
      isCommandOnly: true,
    },
    {
      syntax: '--emit <ll|ptx|cubin>',
      help: 'ptx runs llc; cubin then runs ptxas (default: by the extension of -o, else ll)',
      parse: oneOf('ll', 'ptx', 'cubin'),
    },
    {
      syntax: '--out-dir <DIR>',
      help: 'link each input on its own, to DIR/NAME.ll, .ptx or .cubin',
      parse: word,
      isCommandOnly: true,
    },
    { syntax: '--depfile <FILE>', help: 'list every file read, for a build tool', parse: word, isCommandOnly: true },
    {
      syntax: '--depfile-format <make|ninja>',
      help: 'who reads the depfile; CMake takes ninja (default: make)',
      parse: oneOf('make', 'ninja'),
      isCommandOnly: true,
    },
    { syntax: '--serve', help: 'answer requests from standard input, a JSON object a line', isCommandOnly: true },
  ],
  'Float modes and target:': [
    { syntax: '--ftz <0|1>', help: "flush f32 denormals to zero (default: 0, or the module's flag)", parse: truth },
    { syntax: '--prec-div <0|1>', help: '1: IEEE f32 division; 0: approximate (default: 1)', parse: truth },
    { syntax: '--prec-sqrt <0|1>', help: '1: IEEE f32 square root; 0: approximate (default: 1)', parse: truth },
    { syntax: '--fma <0|1>', help: "allow or forbid contraction in your code (default: the IR's flags)", parse: truth },
    { syntax: '--use-fast-math', help: '--ftz=1 --prec-div=0 --prec-sqrt=0 --fma=1, and the __nv_fast_* forms' },
    { syntax: '--correctly-rounded', help: 'sinf, expf, powf and 36 more f32 functions round to nearest, always' },
    {
      syntax: '--simplify-math <MODE>',
      help: 'off, exact or bounded, which may change last bits (default: exact; bounded with fast math)',
      parse: oneOf('off', 'exact', 'bounded'),
    },
    {
      syntax: '--arch <ARCH>',
      help: 'such as sm_80; give llc the same -mcpu (default: the highest target-cpu, else sm_52)',
      parse: architecture,
    },
    { syntax: '--reflect <KEY=N>', help: 'set a reflect key; repeatable', parse: reflectSetting },
  ],
  'Linking:': [
    {
      syntax: '--libdevice <WHICH>',
      help: 'auto, cuda, builtin, none, a file or a toolkit folder (default: $NVVM_LINK_LIBDEVICE, else auto)',
      parse: word,
    },
    {
      syntax: '--library <FILE>',
      help: 'a library to link on demand, ahead of libdevice; repeatable',
      parse: repeated,
    },
    {
      syntax: '--inline <MODE>',
      help: 'auto, library, all or none (default: auto)',
      parse: oneOf('auto', 'library', 'all', 'none'),
    },
    { syntax: '--internalize', help: 'whole program: only kernels, host-visible globals and kept names stay external' },
    { syntax: '--keep <NAME>', help: 'keep this symbol, and keep it external; repeatable', parse: repeated },
    { syntax: '--allow-undefined', help: 'make an unresolved __nv_* call a warning' },
    { syntax: '--strip-debug', help: 'remove debug information' },
  ],
  'PTX and cubins:': [
    {
      syntax: '--opt <0..3>',
      help: "run LLVM's opt at this level before llc (default: 0, which does not run it)",
      parse: (text: string): number => Number(oneOf('0', '1', '2', '3')(text)),
    },
    {
      syntax: '--llc <FILE>',
      help: 'the llc to run (default: one on PATH that can read the module and knows the architecture)',
      parse: word,
    },
    { syntax: '--llc-arg <ARG>', help: 'a further argument for llc; repeatable', parse: repeated },
    { syntax: '--ptxas <FILE>', help: 'the ptxas to run (default: the one on PATH)', parse: word },
    { syntax: '--ptxas-arg <ARG>', help: 'a further argument for ptxas; repeatable', parse: repeated },
    { syntax: '-g, --device-debug', help: 'give ptxas -g, if the module has debug information' },
    { syntax: '--generate-line-info', help: 'give ptxas -lineinfo, if the module has debug information' },
    {
      syntax: '--jump-table-density <0..101>',
      help: "the percentage of its range that a switch must fill to become a jump table (default: llc's)",
      parse: density,
    },
  ],
  'Passes:': [
    { syntax: '--plugin <FILE>', help: 'load passes from a JavaScript module; repeatable', parse: repeated },
    { syntax: '--passes <A,B>', help: 'run just these; --passes= reads and prints', parse: commaList },
    { syntax: '--print-after <PASS>', help: 'print the module to standard error after a pass', parse: commaList },
    { syntax: '--verify-each', help: 'check the IR after every pass' },
  ],
  'Information:': [
    { syntax: '-v, --verbose', help: 'say which library, reflect values and functions were used, and time each pass' },
    { syntax: '--remarks', help: 'say which math calls were simplified, and which more could be' },
    { syntax: '--list-functions', help: "list the library's functions", isCommandOnly: true },
    { syntax: '--dump-libdevice', help: 'print the whole built-in library as IR', isCommandOnly: true },
    { syntax: '--version', help: 'print the version', isCommandOnly: true },
    { syntax: '-h, --help', help: 'print this help', isCommandOnly: true },
  ],
};
