import { ORACLES } from '../oracles/index.ts';
import type { Oracle } from './oracle.ts';
import { SIGNATURES, type Signature } from './signature.ts';

/** A function of the library, with what is expected of it. */
export interface Subject extends Signature {
  readonly oracle: Oracle;
}

/** In order of name. A test sees to it that every function has an oracle, and every oracle a function. */
export const SUBJECTS: readonly Subject[] = [...SIGNATURES.values()].flatMap((signature: Signature): Subject[] =>
  ORACLES.filter(({ name }: Oracle): boolean => name === signature.name).map(
    (oracle: Oracle): Subject => ({ ...signature, oracle }),
  ),
);

export function subjectNamed(name: string): Subject {
  const found = SUBJECTS.find((subject: Subject): boolean => subject.name === name);
  if (!found) throw new Error(`the library has no function ${name}`);
  return found;
}
