import type { Builtin } from '../builder/index.ts';
import { asinAcos } from './asin-acos.ts';
import { atan } from './atan.ts';
import { halfTurns } from './half-turns.ts';
import { sinCos } from './sin-cos.ts';
import { tan } from './tan.ts';

export const trig: readonly Builtin[] = [...sinCos, ...tan, ...halfTurns, ...asinAcos, ...atan];
