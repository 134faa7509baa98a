import { createInterface } from 'node:readline';
import { expect, test } from 'vitest';
import { BROKEN, project, WAVE } from '../support/project.ts';

const request = (args, more = {}) => JSON.stringify({ arguments: args, ...more }, null, 2);

test('requests are answered one by one, with nothing between them, and however they are cut', async () => {
  const name = 'é}"{\\.ll';
  const { start, run, read } = project({ [name]: WAVE });
  const worker = start(['--persistent_worker', '--libdevice=builtin']);
  const lines = createInterface({ input: worker.stdout })[Symbol.asyncIterator]();
  for (const ftz of [1, 0]) {
    const text = request([name, `--ftz=${ftz}`, '-o', 'out'], { requestId: ftz, inputs: [{ path: name }], novel: 1 });
    for (const byte of Buffer.from(text)) await new Promise((done) => worker.stdin.write(Buffer.of(byte), done));
    expect(JSON.parse((await lines.next()).value)).toEqual({ exitCode: 0, output: '', requestId: ftz });
    expect(read('out')).toBe(run([name, `--ftz=${ftz}`, '--libdevice=builtin']).stdout);
  }
  worker.stdin.end();
  expect(await worker).toMatchObject({ exitCode: 0, stderr: '' });
});

test('a failed request does not end the worker, and nothing else reaches standard output', () => {
  const plugin = `import { writeSync } from 'node:fs';
    export default { name: 'noisy', run() { console.log('hello'); writeSync(1, 'directly'); } };`;
  const { run } = project({ 'k.ll': WAVE, 'bad.ll': BROKEN, 'p.mjs': plugin });
  const requests = [['bad.ll'], ['--nothing'], ['-'], undefined, ['k.ll', '-o', 'out', '--plugin=p.mjs'], ['k.ll']];
  const { status, stdout } = run(['--persistent_worker'], { input: requests.map((args) => request(args)).join('\n') });
  const responses = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([status, ...responses.map(({ exitCode }) => exitCode)]).toEqual([0, 1, 2, 2, 2, 0, 0]);
  const expected = [/^bad\.ll:2:3/, /unknown option/, /cannot read '-'/, /no input/, /^hello\n$/, /@wave/];
  expect(responses.map(({ output }) => output)).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});

test.each(['\x05\n\x03abc', '{"arguments": [', '{nothing}'])('a broken stream ends the worker: %j', (input) => {
  const { status, stdout, stderr } = project().run(['--persistent_worker'], { input });
  expect([status, stdout, stderr]).toEqual([1, '', expect.stringMatching(/^nvvm-link: error: .*work request/)]);
});
