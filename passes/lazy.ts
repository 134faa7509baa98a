/** What many links do not need. The build makes each `=> name` a `require`, so a part is evaluated on first use. */
import * as simplifier from './math/simplify.ts';

export const loadSimplifier = (): typeof simplifier => simplifier;
