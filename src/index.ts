export type { InlineMode } from '../passes/settings.ts';
export type { CompileOptions, LinkOptions } from './core/options.ts';
export { type Diagnostic, LinkError } from './ir/diagnostics.ts';
export { type CompileResult, type LinkResult, Program } from './node/program.ts';
export type * from './plugin/api.ts';
