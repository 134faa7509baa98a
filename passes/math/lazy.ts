/** What most links do not need. The build makes each `=> name` a `require`, so a part is evaluated on first use. */
import * as evaluator from './evaluator.ts';

export const loadEvaluator = (): typeof evaluator => evaluator;
