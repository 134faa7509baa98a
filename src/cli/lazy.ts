/** What most links do not need. The build makes each `=> name` a `require`, so a part is evaluated on first use. */
import * as v8 from 'node:v8';
import * as batch from './batch.ts';
import * as server from './serving/server.ts';
import * as worker from './serving/worker.ts';

export const loadV8 = (): typeof v8 => v8;
export const loadBatch = (): typeof batch => batch;
export const loadServer = (): typeof server => server;
export const loadWorker = (): typeof worker => worker;
