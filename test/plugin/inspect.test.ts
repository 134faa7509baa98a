import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.ts';
import { ADD_ONE, inspect, linkWith } from './support.ts';

const MODULE = `%"größe" = type { i32, <2 x float> }
@table = addrspace(4) constant [2 x i32] [i32 -1, i32 7]
@text = private constant [4 x i8] c"\\C3\\A9!\\00"
@other = alias void (ptr, i32), ptr @"kérnel"
declare float @outside(float)
define void @"kérnel"(ptr noalias align 8 %"größe", i32 %n) #0 {
entry:
  %slot = alloca %"größe"
  %first = load volatile i32, ptr addrspacecast (ptr addrspace(4) @table to ptr)
  br label %loop
loop:
  %i = phi i32 [ %first, %entry ], [ %next, %loop ]
  %next = add nuw nsw i32 %i, %i
  %r = call fast float @outside(float 1.5)
  %part = extractvalue %"größe" undef, 1
  %more = icmp slt i32 %next, %n
  br i1 %more, label %loop, label %0
0:
  call void asm sideeffect "membar.gl;", ""()
  ret void
}
attributes #0 = { noinline memory(argmem: readwrite) "target-cpu"="sm_80" }
!nvvm.annotations = !{!0}
!0 = !{ptr @"kérnel", !"kernel", i32 1}`;

const names = (values) => values.map(({ name }) => name);
const named = (module, name) => module.kernels[0].instructions.find((instruction) => instruction.name === name);

test('lists symbols by their Unicode names', () => {
  inspect(MODULE, (module) => {
    expect(names(module.functions)).toEqual(['outside', 'kérnel']);
    expect(names(module.kernels)).toEqual(['kérnel']);
    expect(module.globals.map(({ name, kind, linkage }) => `${linkage} ${kind} ${name}`)).toEqual([
      'external variable table',
      'private variable text',
      'external alias other',
    ]);
    expect(module.getFunction('kérnel') === module.getGlobal('other').initializer).toBe(true);
    expect(module.getFunction('table')).toBeUndefined();
    expect(module.getFunction('outside').isDeclaration).toBe(true);
    expect(names(module.kernels[0].parameters)).toEqual(['größe', 'n']);
  });
});

test('shows attributes', () => {
  inspect(MODULE, ({ kernels: [kernel] }) => {
    expect({ ...kernel.attributes }).toEqual({ noinline: '', memory: 'argmem: readwrite', 'target-cpu': 'sm_80' });
    expect({ ...kernel.parameters[0].attributes }).toEqual({ noalias: '', align: '8' });
  });
});

test('shows blocks and their edges', () => {
  inspect(MODULE, ({ kernels: [kernel] }) => {
    const [entry, loop, exit] = kernel.blocks;
    expect(names(loop.predecessors)).toEqual(['entry', 'loop']);
    expect(names(loop.successors)).toEqual(['loop', '']);
    expect([entry.terminator.opcode, exit.terminator.opcode]).toEqual(['br', 'ret']);
    expect(loop.instructions.every(({ block, function: fn }) => block === loop && fn === kernel)).toBe(true);
  });
});

test('shows instructions and their users', () => {
  inspect(MODULE, (module) => {
    expect(named(module, 'next').flags).toEqual(['nuw', 'nsw']);
    expect(named(module, 'more')).toMatchObject({ opcode: 'icmp', predicate: 'slt', flags: [] });
    expect(names(named(module, 'i').operands)).toEqual(['first', 'entry', 'next', 'loop']);
    expect(names(named(module, 'i').users)).toEqual(['next']);
    expect(names(module.getGlobal('table').users)).toEqual(['first']);
    expect(named(module, 'r').callee.name).toBe('outside');
    expect(named(module, 'part').indices).toEqual([1]);
  });
});

test('gives one object for each type', () => {
  inspect(MODULE, (module) => {
    const struct = named(module, 'slot').elementType;
    expect(struct).toBe(module.type('%"größe"'));
    expect(struct.members[1]).toBe(module.type('< 2 x float >'));
    expect(struct.members[1]).toMatchObject({ kind: 'vector', length: 2, element: { kind: 'float', bits: 32 } });
    expect(module.getGlobal('table').type.addressSpace).toBe(4);
    expect(`${module.kernels[0].signature}`).toBe('void (ptr, i32)');
  });
});

test('shows constants', () => {
  inspect(MODULE, (module) => {
    expect(module.getGlobal('table').initializer.operands.map(({ value }) => value)).toEqual([-1n, 7n]);
    expect(module.getGlobal('text').initializer).toMatchObject({ form: 'string', text: 'é!\0' });
    expect(named(module, 'r').arguments[0]).toMatchObject({ form: 'number', value: 1.5 });
    expect(named(module, 'first').operands[0].form).toBe('addrspacecast');
    expect(named(module, 'part').operands[0].form).toBe('undef');
    expect(module.kernels[0].blocks[2].instructions[0].operands[0]).toMatchObject({ form: 'asm', text: 'membar.gl;' });
  });
});

test('hides debug instructions, and shows where code came from', () => {
  const source = readFileSync(join(ROOT, 'fixtures/plugin/debug.ll'), 'utf8');
  inspect(source, ({ functions: [fn] }) => {
    expect(fn.instructions.map(({ opcode }) => opcode)).toEqual(['add', 'mul', 'ret']);
    expect(fn.instructions[1].users).toHaveLength(0);
    expect(fn.instructions[0].sourceLocation).toEqual({ file: 'k.cu', line: 4, column: 9 });
  });
});

test('gives the options with their defaults', () => {
  let options: unknown;
  const run = (_module, context) => {
    options = context.options;
  };
  linkWith(ADD_ONE, run, { useFastMath: true, precDiv: true, arch: 'compute_90', reflect: { clé: 3 } });
  expect(options).toMatchObject({ ftz: true, precDiv: true, precSqrt: false, arch: 'sm_90', inline: 'auto' });
  expect(options).toMatchObject({ reflect: { clé: 3, __CUDA_ARCH: 900, __CUDA_FTZ: 1 } });
});

test('reports at instructions, at functions and nowhere', () => {
  const { diagnostics } = linkWith(ADD_ONE, ({ functions: [fn] }, { warning, note }) => {
    warning('here', fn.instructions[0]);
    note('in this', fn.parameters[0]);
    warning('anywhere');
  });
  expect(diagnostics).toMatchObject([
    { severity: 'warning', message: 'here [p]', file: 'in.ll', line: 2 },
    { severity: 'note', message: 'in this [p]', file: 'in.ll', line: 1 },
    { severity: 'warning', message: 'anywhere [p]' },
  ]);
});

test('keeps the storage of the IR out of reach', () => {
  inspect(MODULE, (module, context) => {
    const reached = new Set([module, context]);
    for (const object of reached) {
      expect(Object.isFrozen(object)).toBe(true);
      const keys = [];
      for (let at = object; at !== null && at !== Object.prototype; at = Object.getPrototypeOf(at)) {
        keys.push(...Object.getOwnPropertyNames(at));
      }
      for (const key of keys) if (typeof object[key] === 'object' && object[key] !== null) reached.add(object[key]);
    }
    expect(reached.size).toBeGreaterThan(100);
  });
});
