import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, test, vi } from 'vitest';
import { ROOT, runTool } from '../support/command.ts';
import { BROKEN, project, WAVE, withTools } from '../support/project.ts';
import { findTool, needs } from '../support/tools.ts';

const SERVE = ['--serve', '--libdevice=builtin'];
const SLEEP = findTool('sleep');
const modules = [{ name: 'k.ll', text: WAVE }];
const lineOf = (request) => `${typeof request === 'string' ? request : JSON.stringify(request)}\n`;
const linesIn = (text) => text.split('\n').slice(0, -1);

/** The responses by id, once the server has ended well. */
function served(requests, { run } = project(), args = SERVE) {
  const { status, stdout, stderr } = run(args, { input: requests.map(lineOf).join('') });
  const responses = linesIn(stdout).map((line) => JSON.parse(line));
  expect([status, responses.length], stderr).toEqual([0, requests.length]);
  return { ...Object.fromEntries(responses.map((response) => [response.id, response])), stderr };
}

function conversation(server) {
  const lines = createInterface({ input: server.stdout })[Symbol.asyncIterator]();
  return {
    send: (...requests) => server.stdin.write(requests.map(lineOf).join('')),
    next: async () => JSON.parse((await lines.next()).value),
  };
}

describe('results are those of the command', () => {
  test('IR, from text or bitcode, with either form of options', () => {
    const bitcode = readFileSync(join(ROOT, 'fixtures/bitcode/typed-14.bc'));
    const [activate, library] = ['activate', 'activations'].map((name) =>
      readFileSync(join(ROOT, `examples/make/${name}.ll`), 'utf8'),
    );
    const made = project({ 'k.ll': WAVE, 'k.bc': bitcode, 'a.ll': activate, 'lib.ll': library });
    const irOf = (...args) => made.run(['--libdevice=builtin', ...args]).stdout;
    const responses = served([
      { id: 0, modules, options: ['-ftz=1'] },
      { id: 1, modules, options: { ftz: true }, libraries: null },
      { id: 2, modules: [{ base64: bitcode.toString('base64') }], options: ['--passes=', '--emit=ll'] },
      { id: 3, modules: [{ text: activate }], libraries: [{ text: library }] },
      { modules },
    ]);
    expect(responses[0]).toEqual({ id: 0, ok: true, ir: irOf('k.ll', '--ftz'), diagnostics: [] });
    expect(responses[1].ir).toBe(responses[0].ir);
    expect(responses[2].ir).toBe(irOf('k.bc', '--passes='));
    expect(responses[3].ir).toBe(irOf('a.ll', '--library=lib.ll'));
    expect(responses.undefined.ir).toBe(irOf('k.ll'));
  });

  test('PTX and a cubin', (context) => {
    needs(context, 'llc', 'ptxas');
    const made = project();
    for (const file of ['k.ptx', 'k.cubin']) made.run(['k.ll', '--libdevice=builtin', '--arch=sm_80', '-o', file]);
    const { ptx, cubin } = served(
      ['ptx', 'cubin'].map((id) => ({ id, modules, options: { emit: id, arch: 'sm_80' } })),
    );
    expect([ptx.ptx, ptx.cubin, cubin.ptx]).toEqual([made.read('k.ptx'), undefined, made.read('k.ptx')]);
    expect(Buffer.from(cubin.cubin, 'base64').toString('latin1')).toBe(made.read('k.cubin'));
  });

  test('a failure has its position', () => {
    const error = { severity: 'error', message: expect.any(String), file: 'bad.ll', line: 2, column: 3 };
    const responses = served([{ id: 1, modules: [{ name: 'bad.ll', text: BROKEN }] }]);
    expect(responses[1]).toEqual({ id: 1, ok: false, diagnostics: [error] });
  });

  test("a request's options come after the server's", () => {
    const text = `@a = internal global i32 0\n@b = internal global i32 0\n${WAVE}`;
    const made = project({ 'k.ll': text });
    const common = ['--libdevice=builtin', '--ftz=1', '--keep=a'];
    const own = ['--ftz=0', '--keep=b'];
    const responses = served([{ id: 1, modules: [{ text }], options: own }], made, ['--serve', ...common]);
    expect(responses[1].ir).toBe(made.run(['k.ll', ...common, ...own]).stdout);
  });
});

test('any id comes back as it was written', () => {
  const ids = ['18446744073709551615', '1e400', '0.10', 'null', 'false', '"é\\""', '{"id": [1, {"a": "},:"}]}'];
  ids.push('['.repeat(20_000) + ']'.repeat(20_000));
  const input = ids.map((id) => `{"modules": [{"text": "; \\"id\\": 1"}], "id": ${id}}\n`).join('');
  const lines = linesIn(project().run(SERVE, { input }).stdout);
  expect(lines.map((line) => /^\{"id":(.*?),"ok":true/.exec(line)?.[1]).sort()).toEqual(ids.sort());
});

test('lines may end in CRLF or not at all, and a byte-order mark and blank lines are skipped', () => {
  const line = JSON.stringify({ modules });
  const { stdout } = project().run(SERVE, { input: `\ufeff${line}\r\n\r\n \n${line}` });
  expect(linesIn(stdout).map((response) => JSON.parse(response).ok)).toEqual([true, true]);
});

test('a line that is no request gets a failure, and the server goes on', async () => {
  const server = project().start(SERVE);
  const { send, next } = conversation(server);
  for (const [request, id, message] of [
    ['nonsense', null, /must be JSON/],
    ['{"id": 7, "modules": [', 7, /must be JSON/],
    ['[1]', null, /JSON object/],
    [`{"id": 7, "modules": [${'{},'.repeat(60_000)}{}]}`, 7, /limit of 100000 JSON values/],
    [{ id: 1 }, 1, /'modules' must be a list/],
    [{ id: 1, modules: [] }, 1, /at least one/],
    [{ id: 1, modules: ['text'] }, 1, /modules\[0\] must be an object/],
    [{ id: 1, modules: [{ text: '', base64: '' }] }, 1, /either 'text' or 'base64'/],
    [{ id: 1, modules: [{ base64: 'a%b=' }] }, 1, /base64 .* not valid/],
    [{ id: 1, modules: [{ text: '; \ud800' }] }, 1, /surrogate/],
    [{ id: 1, modules, option: ['--ftz'] }, 1, /unknown key 'option'/],
    [{ id: 1, modules, options: '--ftz' }, 1, /'options' must be/],
    [{ id: 1, modules, options: [1] }, 1, /must be a string/],
    [{ id: 1, modules, options: { precdiv: false } }, 1, /did you mean 'precDiv'/],
    [{ id: 1, modules, options: ['-o', 'out.ll'] }, 1, /only of the command/],
    [{ id: 1, modules, options: ['--help'] }, 1, /only of the command/],
  ]) {
    send(request);
    expect(await next()).toEqual({
      id,
      ok: false,
      diagnostics: [{ severity: 'error', message: expect.stringMatching(message) }],
    });
  }
  server.stdin.write(Buffer.from('{"id": 2, "modules": [{"text": "; \xe9"}]}\n', 'latin1'));
  expect(await next()).toMatchObject({
    id: 2,
    ok: false,
    diagnostics: [{ message: expect.stringContaining('UTF-8') }],
  });

  // This one is answered before it ends.
  const filler = Buffer.alloc(2 ** 20, 'x');
  server.stdin.write('{"id": 3, "modules": [{"text": "');
  for (let i = 0; i < 257; i++) server.stdin.write(filler);
  expect(await next()).toMatchObject({
    id: 3,
    ok: false,
    diagnostics: [{ message: expect.stringContaining('256 MiB') }],
  });
  send('"}]}', { id: 4, modules });
  expect(await next()).toMatchObject({ id: 4, ok: true });
  server.stdin.end();
  expect(await server).toMatchObject({ exitCode: 0, stderr: '' });
});

test('however a plugin prints, only responses reach standard output, and its timer does not hold the server', () => {
  const plugin = `import { execFileSync } from 'node:child_process';
    import { writeSync } from 'node:fs';
    console.log('loaded');
    setInterval(() => {}, 1000);
    export default { name: 'noisy', run() {
      process.stdout.write('running');
      writeSync(1, 'directly');
      execFileSync(process.execPath, ['--version'], { stdio: ['ignore', 'inherit', 'inherit'] });
    } };`;
  const requests = [[], ['--plugin=p.mjs'], []].map((options, id) => ({ id, modules, options }));
  const responses = served(requests, project({ 'p.mjs': plugin }));
  expect([0, 1, 2].map((id) => responses[id].ok)).toEqual([true, true, true]);
  expect(responses.stderr).toContain('loaded\nrunning');
});

describe('compilations', () => {
  const compilation = (id) => ({ id, modules, options: ['--emit=ptx'] });
  const bound = Math.min(64, Math.max(2, availableParallelism()));

  /** Each llc leaves a file named for its process, and waits for the file `go`. */
  function withSlowLlc(context) {
    const llc = `#!/bin/sh\n: > started/$$\nwhile [ -d started ] && [ ! -e go ]; do ${SLEEP} 0.05; done\necho ptx`;
    const made = withTools(context, {}, { 'bin/llc-22': llc, 'started/.keep': '' });
    const server = made.start(SERVE, made.env);
    return { ...made, server, ...conversation(server), started: () => made.list('started').slice(1) };
  }

  test('overlap up to a bound, are overtaken by links, and are finished after the input ends', async (context) => {
    const { server, send, next, write, started } = withSlowLlc(context);
    const ids = Array.from({ length: Math.min(62, bound + 1) }, (_, id) => id);
    send(...ids.map(compilation), { id: 'link', modules });
    server.stdin.end();
    expect((await next()).id).toBe('link');
    await vi.waitFor(() => expect(started()).toHaveLength(Math.min(bound, ids.length)), 20_000);
    write('go', '');
    const responses = await Promise.all(ids.map(next));
    expect(responses.map(({ id }) => id).sort((a, b) => a - b)).toEqual(ids);
    expect([new Set(responses.map(({ ptx }) => ptx)), (await server).exitCode]).toEqual([new Set(['ptx\n']), 0]);
  });

  test.for(['SIGINT', 'SIGTERM'])('leave no child after %s', async (signal, context) => {
    needs(context, 'ps');
    const { server, send, started } = withSlowLlc(context);
    send(compilation(1), compilation(2));
    await vi.waitFor(() => expect(started()).toHaveLength(2), 20_000);
    server.kill(signal);
    expect((await server).signal).toBe(signal);
    // An orphan stays in the process table until something reaps it.
    const states = () => runTool('ps', ['-o', 'stat=', '-p', started().join()]).stdout;
    await vi.waitFor(() => expect(states()).toMatch(/^(Z.*\n)*$/), 10_000);
  });
});

test('the server ends quietly when no one reads its responses', async () => {
  const server = project().start(SERVE);
  server.stdout.destroy();
  server.stdin.write(lineOf({ modules }));
  expect(await server).toMatchObject({ exitCode: 0, stderr: '' });
});

test('--serve takes no files', () => {
  for (const args of [['k.ll'], ['-o', 'out']]) expect(project().run([...SERVE, ...args]).status).toBe(2);
});

test('the server keeps nothing of 10,000 different requests', async () => {
  const probe = `export default { name: 'probe', run(module, context) {
    gc();
    gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    context.warning(String(heapUsed + arrayBuffers));
  } };`;
  const server = project({ 'probe.mjs': probe }).start(SERVE, { NODE_OPTIONS: '--expose-gc' });
  const { send, next } = conversation(server);
  // Integer types are shared by all modules, one for each width ever seen.
  const different = (id) => {
    const text = `%s${id} = type { [${id} x float], i${1 + (id % 128)} }
      @g${id} = global %s${id}* null
      declare float @__nv_fabsf(float)
      define float @f${id}(float %x${id}, [${id} x i8]* %p) "key${id}"="${id}" {
        %y = call float @__nv_fabsf(float %x${id})
        %z = fadd float %y, ${id}.0
        ${id % 10 === 9 ? 'nonsense' : 'ret float %z'}
      }`;
    return { id, modules: [{ name: `${id}.ll`, text }], options: [`--reflect=KEY=${id >> 6}`] };
  };
  const keptAfter = async (from, to) => {
    for (let id = from; id < to; id += 50) {
      const batch = Array.from({ length: 50 }, (_, i) => different(id + i));
      send(...batch);
      expect((await Promise.all(batch.map(next))).filter(({ ok }) => ok)).toHaveLength(45);
    }
    send({ modules, options: ['--plugin=probe.mjs'] });
    return Number(/\d{6,}/.exec((await next()).diagnostics[0].message));
  };
  const warm = await keptAfter(0, 2000);
  expect(warm).toBeGreaterThan(0);
  // V8's own code and feedback come and go by about 1 MiB.
  expect((await keptAfter(2000, 10_000)) - warm).toBeLessThan(2 * 2 ** 20);
  server.stdin.end();
  await server;
});
