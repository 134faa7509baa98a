/** docs/functions.md. */

import type { Measurement } from '../../test/builtin/harness/measure.ts';
import type { Subject } from '../../test/builtin/harness/subjects.ts';
import { errorText } from './errors.ts';
import { code, GENERATED, markdownTable, type Row } from './markdown.ts';

export const FAMILY_TITLES: Readonly<Record<string, string>> = {
  trig: 'Trigonometric functions',
  hyperbolic: 'Hyperbolic functions',
  'exp-log': 'Exponentials and logarithms',
  'power-root': 'Powers, roots and norms',
  'error-gamma': 'Error and gamma functions',
  bessel: 'Bessel functions',
  fast: 'Fast approximations',
  'float-bits': 'Exact functions of reals',
  'rounded-arithmetic': 'Arithmetic with directed rounding',
  convert: 'Conversions',
  integer: 'Integer functions',
};

/** A heading and a table for each family that has rows. */
export function familyTables(
  subjects: readonly Subject[],
  heading: string,
  header: Row,
  row: (subject: Subject) => Row,
): string {
  return Object.entries(FAMILY_TITLES)
    .flatMap(([family, title]: [string, string]): string[] => {
      const members = subjects.filter(({ info }: Subject): boolean => info.family === family);
      return members.length === 0 ? [] : [`${heading} ${title}`, markdownTable(header, members.map(row))];
    })
    .join('\n\n');
}

/** What the page says of a function, short of its measured error. */
export const description = ({ info }: Subject): Row => [
  code(info.name),
  code(info.signature),
  info.meaning,
  info.bound,
];

export function functionsPage(subjects: readonly Subject[], measured: (subject: Subject) => Measurement): string {
  const row = (subject: Subject): Row => [...description(subject), errorText(measured(subject))];
  return `${GENERATED}

# Functions of the built-in library

Errors count ulps from the correctly rounded result, so 0 means exact or correctly rounded. A NaN argument gives a NaN,
and zeros, infinities and poles are as in C99, unless the table says otherwise. With \`--ftz=1\`, f32 subnormals may
become zeros; f64 is never flushed.

\`sincos\` and \`sincospi\` give the very bits of the separate functions, in both precisions. Where no architecture is
known, the library uses only what plain llc's target has. The bounds are the same then, but the f64 functions that take
a root on the way, such as \`asin\` and \`hypot\`, are slower and may differ in the last bit.

The worst errors were measured on a CPU model of PTX, not on a GPU. The model rounds approximate instructions correctly,
so a function that is little more than one of them, such as \`exp2f\` or \`fast_sinf\`, looks better here than it is: go by
its bound. [accuracy.md](accuracy.md) gives the method, says which figures are exhaustive, and compares them with NVIDIA's.

${familyTables(subjects, '##', ['Function', 'Signature', 'Meaning', 'Bound', 'Worst error'], row)}
`;
}
