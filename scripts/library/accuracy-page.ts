/** docs/accuracy.md. */

import type { Library } from '../../test/builtin/harness/library.ts';
import type { Measurement } from '../../test/builtin/harness/measure.ts';
import { each, type Region } from '../../test/builtin/harness/oracle.ts';
import { between, type Draw, eitherSign, magnitudes } from '../../test/builtin/harness/random.ts';
import { SWEPT } from '../../test/builtin/harness/samples.ts';
import { type Subject, subjectNamed } from '../../test/builtin/harness/subjects.ts';
import { COST_COLUMNS, type Cost, costCells, meanOperations, summaryCells } from './costs.ts';
import { errorText } from './errors.ts';
import { familyTables } from './functions-page.ts';
import { ARCH, type MachineCode, REPEATS } from './machine-code.ts';
import { code, GENERATED, markdownTable, type Row } from './markdown.ts';
import { BINS, type Plot, SAMPLES_PER_BIN } from './plots.ts';

/** One library, with what was measured of each function. */
export interface Contender {
  readonly library: Library;
  readonly error: (subject: Subject) => Measurement;
  readonly cost: (subject: Subject) => Cost;
  readonly busyKernel: MachineCode;
}

export interface Comparison {
  readonly subjects: readonly Subject[];
  readonly ours: Contender;
  readonly nvidia: Contender;
  readonly sampleCount: number;
  /** The versions of llc and of the CUDA toolkit. */
  readonly tools: string;
}

export const PLOTS: readonly Plot[] = [
  { stem: 'sin', range: [-10, 10] },
  { stem: 'exp', range: [-80, 80] },
  { stem: 'log', range: [0, 8] },
  { stem: 'pow', range: [0, 20], rest: [7.25] },
  { stem: 'tanh', range: [-4, 4] },
  { stem: 'erf', range: [-4, 4] },
];

export const plotPath = ({ stem }: Plot): string => `plots/${stem}.svg`;

const GROUPS: Readonly<Record<string, readonly string[]>> = {
  'Trigonometric, hyperbolic, exponential, logarithmic': ['trig', 'hyperbolic', 'exp-log'],
  'Powers, roots, norms, error, gamma, Bessel': ['power-root', 'error-gamma', 'bessel'],
  'The rest': ['fast', 'float-bits', 'rounded-arithmetic', 'convert', 'integer'],
};

const sized = (low: number, high: number): Draw => eitherSign(magnitudes(low, high));

const RANGES: readonly (readonly [names: readonly string[], words: string, region: Region])[] = [
  [['sinf', 'sin'], 'magnitude 2^-10 to 1', each(sized(-10, 0))],
  [['sinf', 'sin'], 'magnitude 1 to 2^16', each(sized(0, 16))],
  [['sinf', 'sin'], 'magnitude 2^17 to 2^31', each(sized(17, 31))],
  [['sinf', 'sin'], 'magnitude 2^50 to 2^127', each(sized(50, 127))],
  [['expf'], 'magnitude 2^-10 to 1', each(sized(-10, 0))],
  [['expf'], '-20 to 20', each(between(-20, 20))],
  [['expf'], 'magnitude 80 to 110', each(eitherSign(between(80, 110)))],
  [['pow'], 'x from 0.5 to 2, y from -1 to 1', each(between(0.5, 2), between(-1, 1))],
  [['pow'], 'x from 2^-10 to 2^10, y from -20 to 20', each(magnitudes(-10, 10), between(-20, 20))],
  [['pow'], 'x from 2^100 to 2^110, y from -11 to 11', each(magnitudes(100, 110), between(-11, 11))],
];

function summary({ subjects, ours, nvidia }: Comparison): string {
  const row = ([title, families]: [string, readonly string[]]): Row => {
    const members = subjects.filter(({ info }: Subject): boolean => families.includes(info.family));
    return [title, `${members.length}`, ...summaryCells(members.map(ours.cost), members.map(nvidia.cost))];
  };
  return markdownTable(['Functions', 'Count', ...COST_COLUMNS], Object.entries(GROUPS).map(row));
}

function byRange({ ours, nvidia }: Comparison): string {
  const rows = RANGES.flatMap(([names, words, region]: (typeof RANGES)[number]): Row[] =>
    names.map((name: string): Row => {
      const count = ({ library }: Contender): string => meanOperations(library, subjectNamed(name), region).toFixed(0);
      return [code(name), words, count(ours), count(nvidia)];
    }),
  );
  return markdownTable(
    ['Function', 'Arguments', 'Built-in', 'NVIDIA'],
    rows.toSorted((a: Row, b: Row): number => a[0].localeCompare(b[0], 'en')),
  );
}

function errorCell(measured: Measurement): string {
  const beyond = measured.failures.length;
  return beyond === 0 ? errorText(measured) : `${errorText(measured)}; ${beyond} out of bounds`;
}

function details({ subjects, ours, nvidia }: Comparison): string {
  const row = (subject: Subject): Row => {
    const swept = SWEPT[subject.name];
    return [
      code(subject.name),
      errorCell(ours.error(subject)),
      errorCell(nvidia.error(subject)),
      swept
        ? `all: ${swept.worstError.toFixed(2)} from exact, ${swept.worstUlpSkewed} skewed`
        : `${ours.error(subject).samples}`,
      ...costCells(ours.cost(subject), nvidia.cost(subject)),
    ];
  };
  return familyTables(subjects, '###', ['Function', 'Built-in error', 'NVIDIA error', 'Inputs', ...COST_COLUMNS], row);
}

export function accuracyPage(comparison: Comparison): string {
  const plots = PLOTS.map(
    (plot: Plot): string => `![Error of ${plot.stem}f and ${plot.stem} against the argument](${plotPath(plot)})`,
  );
  return `${GENERATED}

# Accuracy and cost of the built-in library

**No GPU was used.** Errors come from running each library's IR on a CPU model of PTX, and costs from ptxas and from
counting instructions. Nothing here is a timing. [functions.md](functions.md) gives each function's bound.

## Cost beside NVIDIA's library

Geometric means of the built-in library's cost over NVIDIA's: below 1 is cheaper. "Stack" counts the functions that need
a stack frame, as built-in / NVIDIA.

${summary(comparison)}

A kernel with ${REPEATS} calls each of \`sin\`, \`cos\` and \`pow\` takes ${comparison.ours.busyKernel.bytes} bytes, against ${comparison.nvidia.busyKernel.bytes} with NVIDIA's library.

Operations in one call, by the size of the argument:

${byRange(comparison)}

## Error against argument

Each curve joins the worst of ${SAMPLES_PER_BIN} samples in each of ${BINS} intervals. The error here is from the exact value, so a
correctly rounded function stays at or below 0.5.

${plots.join('\n')}

## Method

Both libraries go through nvvm-link with default float options and \`--arch=${ARCH}\`. The tools were ${comparison.tools}.
\`npm run docs:library\` measures everything again; [builtin-library.md](builtin-library.md) has the narrower commands.

- **Error** is the worst distance from the correctly rounded result, in ulps, as NVIDIA counts it. Where the bound is
  absolute, it is the distance from the exact value. The reference is MPFR, or exact integer arithmetic. The error of
  \`powi\` grows with the exponent, as its bound does, and the samples have exponents up to 2^31.
- **The model** is exact for every instruction that PTX specifies exactly. The bits of \`ex2.approx\` and its kin are not
  published, so it rounds them correctly. A real GPU may be off by their documented error, which is up to 2 ulp for
  \`ex2.approx\`, and an f32 function that uses them then errs by more than is shown here, in either library.
- **Sampled figures** are lower bounds. They cover special values, recorded hard cases and ${comparison.sampleCount} seeded samples,
  or down to an eighth of that where the reference is slow. "Inputs" gives the total. Both libraries get the same inputs,
  and the hard cases among them are those of the built-in one.
- **Exhaustive figures** have "all" under "Inputs": the built-in function was run on all 2^32 arguments by
  \`npm run sweep\`. Two more figures in ulps follow: the worst distance from the exact value, and the worst error with
  the approximate instructions skewed to the ends of their documented bounds. The latter can exceed the function's bound.
  NVIDIA's figure in the same row is still sampled, so it may be too low.
- **Out of bounds** counts results that break the function's bound or get a special value wrong. A misplaced NaN,
  infinity or zero adds nothing to the figure in ulps.
- **Bytes, registers and stack** are those of a kernel that makes one call and stores the result, compiled by llc and
  ptxas. Bytes include every routine that the kernel calls. NVIDIA's own compiler, libnvvm, optimises its library
  further: it needs no stack for most f32 functions, for one. These figures do not compare with libnvvm.
- **Operations** are the IR instructions that one call executes, on average over usual arguments, without phis, bit
  casts and plain jumps. It is a proxy for time that leaves out latency and divergence, and it counts a division or a
  square root as one, although ptxas expands those.

## Each function

Costs are built-in / NVIDIA.

${details(comparison)}
`;
}
