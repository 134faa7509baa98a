/** What library code imports. docs/builtin-library.md shows how it is used. */

export * from './approximate.ts';
export * from './arithmetic.ts';
export * from './bits.ts';
export { choose, doWhile, rarely, returnIf, type Step, scope, whileLoop } from './control.ts';
export * from './conversion.ts';
export * from './directed.ts';
export { intrinsic } from './emitter.ts';
export * from './flushing.ts';
export * from './format.ts';
export * from './logic.ts';
export * from './memory.ts';
export * from './ptx.ts';
export * from './reflect.ts';
export { type Builtin, define, helper, type LibrarySymbol, routine } from './symbols.ts';
export * from './value.ts';
