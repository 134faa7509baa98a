/** The cost of each function, and its ratio to another library's. */

import type { Library } from '../../test/builtin/harness/library.ts';
import type { Region } from '../../test/builtin/harness/oracle.ts';
import { Random } from '../../test/builtin/harness/random.ts';
import { fitArguments } from '../../test/builtin/harness/samples.ts';
import type { Subject } from '../../test/builtin/harness/subjects.ts';
import { type MachineCode, machineCode } from './machine-code.ts';

const CALLS = 500;

export interface Cost extends MachineCode {
  /** IR instructions executed in a call, on average over the usual arguments. */
  readonly operations: number;
}

export function meanOperations(library: Library, subject: Subject, region: Region): number {
  const random = new Random(subject.name);
  const before = library.machine.operations;
  for (let call = 0; call < CALLS; call++) library.run(subject, fitArguments(subject, region(random)));
  return (library.machine.operations - before) / CALLS;
}

/** In the order of `subjects`. */
export function costs(library: Library, subjects: readonly Subject[], llc: string): Cost[] {
  const code = machineCode(subjects, library.libdevice, llc, library.correctlyRounded);
  return subjects.map(
    (subject: Subject, index: number): Cost => ({
      ...code[index],
      operations: meanOperations(library, subject, subject.oracle.regions[0]),
    }),
  );
}

export const COST_COLUMNS: readonly string[] = ['Bytes', 'Registers', 'Stack', 'Operations'];

/** `ours / theirs` in each column, or ours alone. */
export function costCells(...compared: readonly Cost[]): string[] {
  const cell = (key: keyof Cost): string => compared.map((cost: Cost): number => Math.round(cost[key])).join(' / ');
  return (['bytes', 'registers', 'stack', 'operations'] as const).map(cell);
}

/** Geometric means of the ratios; for the stack, how many functions of each library use it. */
export function summaryCells(ours: readonly Cost[], theirs: readonly Cost[]): string[] {
  const ratio = (key: keyof Cost): string => {
    const logarithms = ours
      .map((cost: Cost, index: number): number => Math.log(cost[key] / theirs[index][key]))
      .filter(Number.isFinite);
    return Math.exp(
      logarithms.reduce((sum: number, term: number): number => sum + term, 0) / logarithms.length,
    ).toFixed(2);
  };
  const stackUsers = (all: readonly Cost[]): number => all.filter(({ stack }: Cost): boolean => stack > 0).length;
  return [ratio('bytes'), ratio('registers'), `${stackUsers(ours)} / ${stackUsers(theirs)}`, ratio('operations')];
}
