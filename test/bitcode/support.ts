import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { readBitcode } from '../../src/bitcode/reader.ts';
import { verifyModule } from '../../src/ir/verifier.ts';
import { printModule } from '../../src/text/printer.ts';
import { ROOT } from '../support/command.ts';

export const FOLDER = join(ROOT, 'fixtures', 'bitcode');

/** Each `NAME-N.bc` is `llvm-as-N < NAME-N.ll`, and the text is laid out as our printer does it. */
export const FIXTURES = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.bc'))
  .map((file) => ({
    name: file.slice(0, -3),
    version: Number(/(\d+)\.bc$/.exec(file)[1]),
    bitcode: readFileSync(join(FOLDER, file)),
    text: readFileSync(join(FOLDER, file.replace(/bc$/, 'll'))),
  }));

export function textOf(bytes, options = {}) {
  const module = readBitcode('in.bc', bytes, options);
  const faults = verifyModule(module);
  if (faults.length > 0) throw new Error(faults[0].message);
  return printModule(module).toString('latin1');
}

export function output(tool, args, input) {
  return Buffer.from(execaSync(tool, args, { input, encoding: 'buffer', stripFinalNewline: false }).stdout);
}

/** The module as LLVM prints it, without comments. */
export function canonical(version, input) {
  const text = output(`opt-${version}`, ['-S'], input).toString('latin1');
  return text.replace(/^;.*\n| +; preds = .*/gm, '');
}

/** `{ id, items }` is a block; `[code, ...fields]` is a record. */
export function block(id, ...items) {
  return { id, items };
}

export function chars(text) {
  return [...Buffer.from(text)];
}

/** A bitcode file without abbreviations, for what no LLVM tool would write. */
export function assemble(...blocks) {
  const bits = [];
  const fixed = (value, width) => {
    for (let i = 0; i < width; i++) bits.push(Math.floor(value / 2 ** i) % 2);
  };
  const variable = (value, width) => {
    const more = 2 ** (width - 1);
    for (; value >= more; value = Math.floor(value / more)) fixed((value % more) + more, width);
    fixed(value, width);
  };
  const align = () => fixed(0, -bits.length & 31);
  const write = (item, width) => {
    if (Array.isArray(item)) {
      fixed(3, width);
      for (const value of [item[0], item.claimedLength ?? item.length - 1, ...item.slice(1)]) variable(value, 6);
      return;
    }
    fixed(1, width);
    variable(item.id, 8);
    variable(3, 4);
    align();
    const start = bits.length;
    fixed(0, 32);
    for (const inner of item.items) write(inner, 3);
    fixed(0, 3);
    align();
    const words = (bits.length - start) / 32 - 1;
    for (let i = 0; i < 32; i++) bits[start + i] = (words >>> i) & 1;
  };
  fixed(0xdec04342, 32);
  for (const item of blocks) write(item, 2);
  const bytes = Buffer.alloc(bits.length / 8);
  bits.forEach((bit, i) => {
    bytes[i >> 3] |= bit << (i & 7);
  });
  return bytes;
}

export function identification(producer) {
  return block(13, [1, ...chars(producer)], [2, 0]);
}

/** A module in the format of LLVM 3.x, whose names are in a symbol table. */
export function moduleOf(...items) {
  return block(8, [1, 1], ...items);
}
