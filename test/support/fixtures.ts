import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatDiagnostic } from '../../src/cli/messages.ts';
import { runLinkJob } from '../../src/core/link-job.ts';
import { LinkError, UsageError } from '../../src/ir/diagnostics.ts';
import { parseArguments } from '../../src/node/arguments.ts';
import { readFileInput } from '../../src/node/files.ts';
import { NODE_HOST } from '../../src/node/host.ts';
import { ROOT } from './command.ts';

export interface Fixture {
  name: string;
  path: string;
  /** The values of the comment lines `; key: value`. */
  said(key: string): string[];
}

/** Every `.ll` file under fixtures/ that says `; what:`. CONTRIBUTING.md describes the other lines. */
export function allFixtures(): Fixture[] {
  const folder = join(ROOT, 'fixtures');
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ll'));
  const fixtures = names.sort().map((name) => {
    const path = join(folder, name);
    const lines = [...readFileSync(path, 'utf8').matchAll(/^; ([a-z-]+): *(.*)$/gm)];
    return { name, path, said: (key: string) => lines.filter((line) => line[1] === key).map((line) => line[2]) };
  });
  return fixtures.filter((fixture) => fixture.said('what').length > 0);
}

/** `^` and `$` match at each line, and a leading `(?s)` lets `.` cross lines. */
export function patternOf(text: string) {
  return new RegExp(text.replace(/^\(\?[sm]\)/, ''), text.startsWith('(?s)') ? 'sm' : 'm');
}

/** Links in this process, as the command would, with the verifier after every pass. */
export function linkFixture(fixture: Fixture, libdevice: string) {
  const flags = fixture.said('flags').flatMap((line) => line.split(' '));
  const words = flags.map((word) => word.replace('{dir}', dirname(fixture.path)));
  const show = (list) => list.map((entry) => formatDiagnostic(entry, false)).join('');
  try {
    const { inputs, options } = parseArguments(['--verify-each', `--libdevice=${libdevice}`, fixture.path, ...words]);
    const linked = runLinkJob({ modules: inputs.map(readFileInput), libraries: [], options, plugins: [] }, NODE_HOST);
    return { status: 0, ir: Buffer.concat(linked.chunks).toString(), stderr: show(linked.diagnostics) };
  } catch (error) {
    if (!(error instanceof LinkError)) throw error;
    return { status: error instanceof UsageError ? 2 : 1, ir: '', stderr: show(error.diagnostics) };
  }
}
