/** What most links do not need. The build makes each `=> name` a `require`, so a part is evaluated on first use. */
import * as v8 from 'node:v8';
import * as batch from './batch.ts';
import * as worker from './worker.ts';

export const loadV8 = (): typeof v8 => v8;
export const loadBatch = (): typeof batch => batch;
export const loadWorker = (): typeof worker => worker;
