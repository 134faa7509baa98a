import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, ROOT, runTool } from '../support/command.ts';
import { BROKEN, WAVE } from '../support/project.ts';
import { lacks, needs } from '../support/tools.ts';

const cwd = join(ROOT, 'examples/python');

test('jit.py gets PTX for each kernel that it builds', (context) => {
  needs(context, 'llc');
  // Debian's package serves only Debian's Python, which may not be the first on PATH.
  const hasLlvmlite = (python) => runTool(python, ['-c', 'import llvmlite.ir']).status === 0;
  const python = ['python3', '/usr/bin/python3'].find(hasLlvmlite) ?? lacks(context, 'llvmlite');
  const { status, stdout, stderr } = runTool(python, ['-B', 'jit.py'], { cwd });
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout.match(/(?<=\.entry )\w+/g)).toEqual(['apply_sinf', 'apply_expf', 'apply_tanhf']);
  expect(stdout).not.toContain('.extern');
  expect(runTool(python, ['-B', 'jit.py', 'sinff'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('__nv_sinf'),
  });
});

test('the client takes bytes, gives a cubin, and goes on after an error', (context) => {
  needs(context, 'python3', 'llc', 'ptxas');
  const script = `import sys
from nvvm_link import Linker, LinkError
good, bad, *command = sys.argv[1:]
with Linker(command) as linker:
    try:
        linker.link(bad)
    except LinkError as error:
        print(error)
    print(linker.link(good.encode(), options=["--emit=cubin", "--arch=sm_80"]).cubin[1:4])`;
  const { stdout, stderr } = runTool('python3', ['-B', '-c', script, WAVE, BROKEN, process.execPath, COMMAND], { cwd });
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^module0:2:3: error: .*\nb'ELF'\n$/), '']);
});
