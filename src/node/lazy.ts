/** What most links do not need. The build makes each `=> name` a `require`, so a part is evaluated on first use. */
import * as plugins from './load-plugins.ts';
import * as toolchain from './toolchain/compile.ts';
import * as disassembler from './toolchain/disassemble.ts';

export const loadPlugins = (): typeof plugins => plugins;
export const loadToolchain = (): typeof toolchain => toolchain;
export const loadDisassembler = (): typeof disassembler => disassembler;
