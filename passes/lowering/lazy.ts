/** What most links do not need. The build makes each `=> name` a `require`, so a part is evaluated on first use. */
import * as lowerings from './apply.ts';
import * as constrained from './constrained.ts';
import * as kernelCopies from './kernel-copies.ts';
import * as overloads from './overloads.ts';

export const loadConstrained = (): typeof constrained => constrained;
export const loadKernelCopies = (): typeof kernelCopies => kernelCopies;
export const loadLowerings = (): typeof lowerings => lowerings;
export const loadOverloads = (): typeof overloads => overloads;
