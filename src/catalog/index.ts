/** What each libdevice function is, whichever library supplies it. */
import { DOUBLE, elementOf, FLOAT, I8, I16, I32, I64, type Type, VOID } from '../ir/types.ts';
import {
  MATH_FUNCTIONS,
  OTHER_C_NAMES,
  OTHER_FUNCTIONS,
  type Table,
  WITH_CORRECT_ROUNDING,
  WITH_FAST_FORM,
  WITH_INTRINSIC,
} from './functions.ts';

export interface Parameter {
  /** Of the value, or of what the pointer points to. */
  readonly type: Type;
  /** Set for a pointer. */
  readonly access?: 'read' | 'write';
}

export interface LibraryFunction {
  readonly name: string;
  /** The same for both precisions and for the fast form, such as `sin`; otherwise the name without `__nv_`. */
  readonly operation: string;
  /** `float` or `double`: that of its arguments, else that of its result. Absent for integer functions. */
  readonly precision: Type | undefined;
  readonly result: Type;
  readonly parameters: readonly Parameter[];
  /** It touches no memory, so its result depends on its arguments alone. No function has any other effect. */
  readonly isPure: boolean;
  /** The name of its `__nv_fast_*` form. */
  readonly fastForm: string | undefined;
  /** The name of the built-in library's correctly rounded form of it. */
  readonly correctlyRoundedForm: string | undefined;
  /** The undefined C functions that mean it. */
  readonly cNames: readonly string[];
}

const PREFIX = '__nv_';
const ROUNDING_MODES = ['rn', 'rz', 'ru', 'rd'];
const TYPES: Readonly<Record<string, Type>> = { f: FLOAT, d: DOUBLE, h: I16, i: I32, l: I64, v: VOID, I: I32, s: I8 };
const ACCESSES: Readonly<Record<string, Parameter['access']>> = { X: 'write', I: 'write', a: 'read', s: 'read' };

/** A line of a table for one name. Entries are made from these on demand, since a link uses few. */
interface Row {
  readonly letters: string;
  readonly operation: string;
  /** What `x` stands for. */
  readonly float?: Type;
  entry?: LibraryFunction;
}

function forEachName(table: Table, visit: (name: string, letters: string) => void): void {
  for (const [letters, names] of Object.entries(table)) for (const name of names.split(/\s+/)) visit(name, letters);
}

function readTables(): Map<string, Row> {
  const rows = new Map<string, Row>();
  forEachName(MATH_FUNCTIONS, (operation, letters) => {
    rows
      .set(operation, { letters, operation, float: DOUBLE })
      .set(`${operation}f`, { letters, operation, float: FLOAT });
    if (WITH_FAST_FORM.includes(operation)) rows.set(`fast_${operation}f`, { letters, operation, float: FLOAT });
  });
  forEachName(OTHER_FUNCTIONS, (pattern, letters) => {
    const names = pattern.endsWith('*') ? ROUNDING_MODES.map((mode) => pattern.replace('*', mode)) : [pattern];
    for (const operation of names) rows.set(operation, { letters, operation });
  });
  return rows;
}

let knownRows: Map<string, Row> | undefined;

function allRows(): Map<string, Row> {
  knownRows ??= readTables();
  return knownRows;
}

function entryOf(shortName: string, { letters, operation, float }: Row): LibraryFunction {
  const [result, ...parameters] = [...letters].map((letter) => ({
    type: TYPES[letter] ?? float,
    access: ACCESSES[letter],
  }));
  const isInMathH = float !== undefined && operation !== 'powi' && !shortName.startsWith('fast_');
  return {
    name: PREFIX + shortName,
    operation,
    precision: [...parameters, result].find(({ type }) => type.kind === 'float')?.type,
    result: result.type,
    parameters,
    isPure: parameters.every(({ access }) => access === undefined),
    fastForm: allRows().has(`fast_${shortName}`) ? `${PREFIX}fast_${shortName}` : undefined,
    correctlyRoundedForm:
      shortName === `${operation}f` && WITH_CORRECT_ROUNDING.includes(operation) ? `__nvl_cr_${shortName}` : undefined,
    cNames: [...(isInMathH ? [shortName] : []), ...(OTHER_C_NAMES[shortName]?.split(' ') ?? [])],
  };
}

/** For a name such as `__nv_sinf`. */
export function libraryFunction(name: string): LibraryFunction | undefined {
  const row = name.startsWith(PREFIX) ? allRows().get(name.slice(PREFIX.length)) : undefined;
  if (row !== undefined) row.entry ??= entryOf(name.slice(PREFIX.length), row);
  return row?.entry;
}

export function libraryFunctions(): LibraryFunction[] {
  return [...allRows().keys()].flatMap((shortName) => libraryFunction(PREFIX + shortName) ?? []);
}

/** For an operation of `math.h`, such as `sin`, in `float` or `double`. */
export function functionFor(operation: string, precision: Type): LibraryFunction | undefined {
  return libraryFunction(`${PREFIX}${operation}${precision === FLOAT ? 'f' : ''}`);
}

/** The operation of an intrinsic that libdevice must compute: `sin` for `llvm.sin.v2f32`. */
export function intrinsicOperation(name: string): string | undefined {
  const operation = name.startsWith('llvm.') ? name.split('.', 2)[1].replace(/^lr/, 'llr') : '';
  return WITH_INTRINSIC.includes(operation) ? operation : undefined;
}

/** Whether a function type is the entry's. Any pointer fits a pointer parameter. */
export function hasSignature({ result, parameters }: LibraryFunction, signature: Type): boolean {
  const { members, isVariadic } = signature;
  const fits = ({ type, access }: Parameter, i: number): boolean =>
    access === undefined ? members[i] === type : members[i].kind === 'pointer';
  return (
    !isVariadic && elementOf(signature) === result && members.length === parameters.length && parameters.every(fits)
  );
}

let byCName: Map<string, LibraryFunction[]> | undefined;

/** The function that an undefined C function of this name and type means. */
export function functionForCName(name: string, signature: Type): LibraryFunction | undefined {
  if (name.startsWith(PREFIX) || name.startsWith('llvm.')) return undefined;
  if (byCName === undefined) {
    byCName = new Map();
    for (const entry of libraryFunctions())
      for (const cName of entry.cNames) byCName.set(cName, [...(byCName.get(cName) ?? []), entry]);
  }
  // Under fast math, glibc's older headers turn `expf` into `__expf_finite`.
  return byCName.get(/^__(\w+)_finite$/.exec(name)?.[1] ?? name)?.find((entry) => hasSignature(entry, signature));
}
