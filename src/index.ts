export { type Diagnostic, LinkError } from './diagnostics.ts';
export type { CompileOptions, InlineMode, LinkOptions } from './options.ts';
export type * from './plugin/api.ts';
export { type CompileResult, type LinkResult, Program } from './program.ts';
