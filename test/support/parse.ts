import type { Module } from '../../src/ir/module.ts';
import { parseModule } from '../../src/text/parser.ts';

export function parse(text: string): Module {
  return parseModule({ name: 'executed.ll', bytes: Buffer.from(text) });
}
