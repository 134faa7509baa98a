/** What most links do not need. The build makes each `=> name` a `require`, so a part is evaluated on first use. */
import * as simplified from './simplified/index.ts';

export const loadSimplified = (): typeof simplified => simplified;
