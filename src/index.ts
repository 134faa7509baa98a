export { type Diagnostic, LinkError } from './diagnostics.ts';
export type { InlineMode, LinkOptions } from './options.ts';
export { type LinkResult, Program } from './program.ts';
