/** What most links do not need. The build makes each `=> name` a `require`, so a part is evaluated on first use. */
import * as bitcode from '../bitcode/reader.ts';
import * as correctlyRounded from '../builtin/correctly-rounded/index.ts';
import * as builtin from '../builtin/index.ts';
import * as runtime from '../builtin/runtime/index.ts';

export const loadBitcodeReader = (): typeof bitcode => bitcode;
export const loadBuiltin = (): typeof builtin => builtin;
export const loadCorrectlyRounded = (): typeof correctlyRounded => correctlyRounded;
export const loadRuntime = (): typeof runtime => runtime;
