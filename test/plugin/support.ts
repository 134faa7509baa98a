import { expect, vi } from 'vitest';
import type { LinkOptions, Plugin } from '../../src/index.ts';
import { link } from '../support/ir.ts';

export const ADD_ONE = `define i32 @f(i32 %x) {
  %y = add i32 %x, 1
  ret i32 %y
}`;

/** Links with one plugin, named `p`. */
export function linkWith(source: string, run: Plugin['run'], options: LinkOptions = {}, place = {}) {
  return link(source, { plugin: [{ name: 'p', run, ...place }], ...options });
}

/** Runs checks on the module as it was read. One that fails makes the link throw. */
export function inspect(source: string, check: Plugin['run']) {
  const run = vi.fn(check);
  linkWith(source, run, { passes: ['p'] });
  expect(run).toHaveBeenCalledOnce();
}
