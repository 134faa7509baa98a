/** What the scripts that measure the library have in common. */

import { InvalidArgumentError } from 'commander';
import { LinkError } from '../../src/index.ts';
import { Library } from '../../test/builtin/harness/library.ts';
import { SUBJECTS, type Subject } from '../../test/builtin/harness/subjects.ts';

/** The functions whose name, without `__nv_`, or whose family matches the whole pattern. */
export function chosenSubjects(pattern: string): Subject[] {
  const matcher = new RegExp(`^(${pattern})$`);
  const chosen = SUBJECTS.filter(({ name, info }: Subject): boolean => matcher.test(name) || matcher.test(info.family));
  if (chosen.length === 0) throw new Error(`no function or family matches ${pattern}`);
  return chosen;
}

/** NVIDIA's library, where a CUDA toolkit is installed. It is only run, as a black box. */
export function nvidiaLibrary(subjects: readonly Subject[]): Library | undefined {
  try {
    return new Library(subjects, { libdevice: 'cuda' });
  } catch (error) {
    if (!(error instanceof LinkError)) throw error;
    console.error(`NVIDIA's library is left out: ${error.message.split('\n')[0]}`);
    return undefined;
  }
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a positive whole number.');
  return Number(text);
}
