import { libraryFunction } from '../../src/catalog/index.ts';
import { SUBJECTS } from '../builtin/harness/subjects.ts';

/** The functions that `--correctly-rounded` replaces. */
export const ROUNDED = SUBJECTS.filter(({ info }) => libraryFunction(info.name)?.correctlyRoundedForm !== undefined);
