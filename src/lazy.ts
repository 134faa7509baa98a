/**
 * The parts that most links do not need. The build turns each `=> name` below into a `require`, so that the bundle
 * evaluates a part only when it is first asked for.
 */
import * as bitcode from './bitcode/reader.ts';
import * as builtin from './libdevice/builtin/index.ts';

export const loadBitcodeReader = (): typeof bitcode => bitcode;
export const loadBuiltin = (): typeof builtin => builtin;
