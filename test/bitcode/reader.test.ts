import { describe, expect, test } from 'vitest';
import { isBitcode } from '../../src/bitcode/magic.ts';
import { readBitcode, UnsupportedBitcode } from '../../src/bitcode/reader.ts';
import { LinkError } from '../../src/ir/diagnostics.ts';
import { parseModule } from '../../src/text/parser.ts';
import { printModule } from '../../src/text/printer.ts';
import { assemble, block, chars, FIXTURES, identification, moduleOf, textOf } from './support.ts';

const typed = FIXTURES.find(({ name }) => name === 'typed-14');

describe.for(FIXTURES)('$name', ({ bitcode, text }) => {
  test('reads as the text that it was made from', () => {
    expect(textOf(bitcode)).toBe(printModule(parseModule({ name: 'in.ll', bytes: text })).toString('latin1'));
  });

  test('reads the same at an odd address, in a wrapper and with padding', () => {
    const header = Buffer.alloc(20);
    for (const [i, word] of [0x0b17c0de, 0, 20, bitcode.length].entries()) header.writeUInt32LE(word, 4 * i);
    const shifted = Buffer.concat([Buffer.alloc(1), bitcode]).subarray(1);
    for (const bytes of [shifted, Buffer.concat([header, bitcode]), Buffer.concat([bitcode, Buffer.alloc(64)])]) {
      expect(isBitcode(bytes)).toBe(true);
      expect(textOf(bytes)).toBe(textOf(bitcode));
    }
    expect(isBitcode(text)).toBe(false);
  });

  test('is refused by name wherever it is cut', () => {
    for (let length = 0; length < bitcode.length; length++) {
      expect(() => textOf(bitcode.subarray(0, length))).toThrow(/^in\.bc: error: /);
    }
  });
});

test('typed pointers can be read as opaque ones', () => {
  const text = textOf(typed.bitcode, { opaquePointers: true });
  expect(text.replace(/"[^"]*"/g, '')).not.toContain('*');
  expect(text).toContain('ptr byval(%pair) align 8 %p');
  expect(text).toContain('@erased = global ptr @1');
});

test('structs can be made literal, unless they are recursive or opaque', () => {
  const module = readBitcode('in.bc', typed.bitcode, { literalStructs: true });
  expect([...module.types.keys()].sort()).toEqual(['hidden', 'list']);
  expect(printModule(module).toString()).toContain('alloca { i32, float }');
});

test('structs can be renamed, and local names discarded', () => {
  const text = textOf(typed.bitcode, { typeNames: new Map([['pair', 'pair.1']]), discardNames: true });
  expect(text).toContain('%pair.1 = type { i32, float }');
  expect(text).toContain('@control(i32 %0, i8* %1)');
});

test('bodies may be read in any order', () => {
  const module = readBitcode('in.bc', typed.bitcode);
  for (const fn of module.definitions.reverse()) expect(fn.blocks.length).toBeGreaterThan(0);
  expect(printModule(module).toString('latin1')).toBe(textOf(typed.bitcode));
});

// The types i32, void, i32* and void (i32*), then a pointer to the last.
const TYPES = block(17, [7, 32], [2], [8, 0, 0], [21, 0, 1, 2], [8, 3, 0]);
const DEFINITION = [8, 3, 0, 0, 0, 0, 0, 0, 0];
const RETURN = [10];
const withBody = (...records) => moduleOf(TYPES, DEFINITION, block(12, [1, 1], ...records));

describe('the records of LLVM 3.x', () => {
  // Attribute 3 is byval. Record 20 is load, 24 store and 30 getelementptr, all without their types.
  const attributes = [block(10, [3, 1, 1, 0, 3]), block(9, [2, 1])];
  const names = block(14, [1, 0, ...chars('f')]);
  const old = (...records) =>
    assemble(moduleOf(...attributes, TYPES, [8, 4, 0, 0, 0, 1, 0, 0, 0], names, block(12, [1, 1], ...records, RETURN)));

  test('get the types that they leave to their pointers', () => {
    expect(
      textOf(old([20, 1, 3, 0], [30, 2, 1], [24, 1, 2, 3, 0], [34, 0, 0, 4, 1])),
    ).toContain(`@f(i32* byval(i32) %0) {
  %2 = load i32, i32* %0, align 4
  %3 = getelementptr inbounds i32, i32* %0, i32 %2
  store i32 %2, i32* %3, align 4
  call void @f(i32* %3)
  ret void`);
  });

  test('get them when pointers are read as opaque too', () => {
    const text = textOf(old([20, 1, 3, 0], [30, 2, 1], [24, 1, 2, 3, 0]), { opaquePointers: true });
    expect(text).toContain('@f(ptr byval(i32) %0)');
    expect(text).toContain('%3 = getelementptr inbounds i32, ptr %0, i32 %2');
  });
});

test('a resolver from before LLVM 14 is cast to return its function', () => {
  // The types i8, i8*, i8* (), void and void (). Record 18 is an ifunc.
  const types = block(17, [7, 8], [8, 0, 0], [21, 0, 1], [2], [21, 0, 3]);
  const names = block(14, [1, 0, ...chars('pick')], [1, 1, ...chars('f')]);
  const bytes = assemble(
    identification('LLVM6.0.0'),
    moduleOf(types, [8, 2, 0, 1, 0, 0, 0, 0, 0], [18, 4, 0, 0, 0], names),
  );
  expect(textOf(bytes)).toContain('@f = ifunc void (), bitcast (i8* ()* @pick to void ()* ()*)');
  expect(textOf(bytes, { opaquePointers: true })).toContain('@f = ifunc void (), ptr @pick');
});

test('a callbr has no tail marker, whatever its record says', () => {
  // Record 57 is callbr: attributes, markers, the next block, no other blocks, the signature, callee and argument.
  const body = block(12, [1, 2], [57, 0, (1 << 15) | 1, 1, 0, 3, 2, 1], RETURN);
  expect(textOf(assemble(moduleOf(TYPES, DEFINITION, body)))).toMatch(/^ {2}callbr void @0/m);
});

test.for([
  [0, 'nobuiltin'],
  [1, 'strictfp'],
])('a strictfp call in a function with attribute list %i is %s', ([list, wanted]) => {
  // Attribute 54 is strictfp.
  const attributes = [block(10, [3, 1, 0xffffffff, 0, 54]), block(9, [2, 1])];
  const body = block(12, [1, 1], [34, 1, 1 << 15, 3, 2, 1], RETURN);
  const text = textOf(assemble(moduleOf(...attributes, TYPES, [8, 3, 0, 0, 0, list, 0, 0, 0], body)));
  expect(text).toContain('call void @0(i32* %0) #0');
  expect(text).toContain(`attributes #0 = { ${wanted} }`);
});

describe('functions made on demand', () => {
  const record = (isDeclaration, section = 0) => [8, 3, 0, isDeclaration, 0, 0, 0, section, ...Array(8).fill(0)];
  const names = ['first', 'placed', 'callee', 'unused'].map((name, id) => [1, id, ...chars(name)]);
  const callsCallee = block(12, [1, 1], [34, 0, 1 << 15, 3, 3, 1], RETURN);
  const functions = [[5, ...chars('s')], record(0), record(1, 1), record(1), record(0)];
  const bytes = assemble(moduleOf(TYPES, ...functions, callsCallee, block(12, [1, 1], RETURN), block(14, ...names)));

  test('are those of the whole module', () => {
    expect(textOf(bytes)).toContain('call void @callee(i32* %0)');
    expect(textOf(bytes, { onDemand: true })).toBe(textOf(bytes));
  });
});

describe('what is not known is never guessed', () => {
  test.for([
    ['block 99 in a module', moduleOf(block(99))],
    ['module record 99', moduleOf([99])],
    ['type record 99', moduleOf(block(17, [99]))],
    ['attribute 999', moduleOf(block(10, [3, 1, 0, 0, 999]))],
    ['constant record 99', moduleOf(block(11, [99]))],
    ['metadata record 99', moduleOf(block(15, [99, 0]))],
    ['this version of DISubprogram', moduleOf(block(15, [21, 2]))],
    ['the record of DIAssignID with 2 fields', moduleOf(block(15, [47, 1, 1]))],
    ['the record of a function with 20 fields', moduleOf(TYPES, [8, 3, ...Array(19).fill(0)])],
    ['linkage 99', moduleOf(TYPES, [8, 3, 0, 1, 99, 0, 0, 0, 0])],
    ['instruction record 99', withBody([99])],
    ['block 99 in a function', withBody(block(99))],
    ['the add flags 4', withBody([20, 1, 0, 3, 0], [2, 1, 1, 0, 4])],
    ['the record of unreachable with 1 fields', withBody([15, 1])],
  ])('%s', ([reason, module]) => {
    const read = () => textOf(assemble(identification('LLVM99.0.0'), module));
    expect(read).toThrow(UnsupportedBitcode);
    expect(read).toThrow(expect.objectContaining({ reason, producer: 'LLVM99.0.0' }));
  });

  test('a body is not decoded until it is asked for', () => {
    const [fn] = readBitcode('in.bc', assemble(withBody([99]))).definitions;
    expect(() => fn.blocks).toThrow(UnsupportedBitcode);
  });
});

describe('hostile bitcode is refused', () => {
  const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  // Constant record 10 adds two values, which it names by number.
  const sums = (count, operandOf) => block(11, [2], ...times(count, (i) => [10, 0, operandOf(i), 0]), [2]);

  test.for([
    ['a type is nested more than 1000', moduleOf(block(17, [7, 8], ...times(5000, (i) => [11, 1, i])))],
    ['a type is too large', moduleOf(block(17, [7, 8], ...times(60, (i) => [18, 0, i, i])))],
    ['a type is not defined', moduleOf(block(17, [11, 1, 0]))],
    ['a constant is nested more than 1000', moduleOf(sums(1, () => 1))],
    ['a constant is nested more than 1000', moduleOf(sums(5000, (i) => i))],
    ['a constant is nested more than 1000', moduleOf(sums(20000, (i) => i + 2))],
    ['a constant is too large', moduleOf(block(11, [2], ...times(60, (i) => [10, 0, i, i])))],
    ['a record runs past the end', moduleOf(Object.assign([2], { claimedLength: 2 ** 30 }))],
    ['a body has an impossible number of blocks', moduleOf(TYPES, DEFINITION, block(12, [1, 2 ** 31], RETURN))],
    ['the functions and their bodies do not match', moduleOf(TYPES, DEFINITION)],
    ['a value is used but not defined', withBody([10, 2 ** 31, 0])],
    ['a block has no terminator', withBody()],
    ['metadata is used but not defined', moduleOf(block(15, [3, 2 ** 31]))],
    ['a name holds a zero byte', withBody(RETURN, block(14, [1, 1, 97, 0]))],
    // A cleanupret from the function's argument.
    ['a value has the wrong type', withBody([48, 1])],
    ['two values have one name', withBody(RETURN, block(14, [1, 1, 97], [2, 0, 97]))],
  ])('%s', ([message, module]) => {
    const read = () => textOf(assemble(module));
    expect(read).toThrow(LinkError);
    expect(read).toThrow(`in.bc: error: the bitcode is damaged: ${message}`);
  });
});
