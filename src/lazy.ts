/**
 * The parts that most links do not need. The build turns each `=> name` below into a `require`, so that the bundle
 * evaluates a part only when it is first asked for.
 */
import * as v8 from 'node:v8';
import * as disassembler from './bitcode/disassemble.ts';
import * as bitcode from './bitcode/reader.ts';
import * as batch from './cli/batch.ts';
import * as worker from './cli/worker.ts';
import * as builtin from './libdevice/builtin/index.ts';
import * as plugins from './plugin/load.ts';
import * as toolchain from './toolchain/compile.ts';

export const loadBitcodeReader = (): typeof bitcode => bitcode;
export const loadDisassembler = (): typeof disassembler => disassembler;
export const loadBuiltin = (): typeof builtin => builtin;
export const loadBatch = (): typeof batch => batch;
export const loadWorker = (): typeof worker => worker;
export const loadPlugins = (): typeof plugins => plugins;
export const loadToolchain = (): typeof toolchain => toolchain;
export const loadV8 = (): typeof v8 => v8;
