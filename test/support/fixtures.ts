import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatDiagnostic } from '../../src/cli/messages.ts';
import { runLinkJob } from '../../src/core/link-job.ts';
import { LinkError, UsageError } from '../../src/ir/diagnostics.ts';
import { parseArguments } from '../../src/node/arguments.ts';
import { readFileInput } from '../../src/node/files.ts';
import { NODE_HOST } from '../../src/node/host.ts';
import { diagnosticsForIr } from '../../src/node/llc-flags.ts';
import { ROOT } from './command.ts';

export interface Fixture {
  name: string;
  path: string;
  /** The values of the comment lines `; key: value`. */
  said(key: string): string[];
}

const DIRECTIVES = [
  'what',
  'flags',
  'exit',
  'llc',
  'libdevice',
  ...['ir', 'ptx', 'stderr'].flatMap((kind) => [kind, `${kind}-not`]),
];
/** A comment that begins with one word and a colon is meant as a directive. */
const LIKE_A_DIRECTIVE = /^[ \t]*;+[ \t]*[a-z][\w-]*(?: not)?[ \t]*:.*$/gim;
const DIRECTIVE = /^; ([a-z-]+): *(.*)$/;
const VALUES = { exit: /^[012]$/, llc: /^(none|\d\d( \d\d)*)$/, libdevice: /^(builtin|cuda)( builtin| cuda)?$/ };

/** The values of a fixture's `; key: value` lines. Throws for a line that would otherwise check nothing. */
export function directivesOf(name: string, text: string): Fixture['said'] {
  const refuse = (problem: string) => {
    throw new Error(`${name}: ${problem}`);
  };
  const lines = (text.match(LIKE_A_DIRECTIVE) ?? []).map((line) => {
    const [, key, value] = DIRECTIVE.exec(line) ?? [];
    if (!DIRECTIVES.includes(key)) refuse(`'${line}' is not a directive; there are: ${DIRECTIVES.join(', ')}`);
    if (!(VALUES[key] ?? /./).test(value)) refuse(`'${line}' has no valid value`);
    return { key, value };
  });
  const said = (key: string) => lines.filter((line) => line.key === key).map((line) => line.value);
  const has = (...keys: string[]) => keys.some((key) => said(key).length > 0);
  if (lines.length > 0 && !has('what')) refuse("it has directives, but no '; what:' line");
  for (const key of Object.keys(VALUES)) if (said(key).length > 1) refuse(`it has two '; ${key}:' lines`);
  if (has('ptx', 'ptx-not') && (has('exit') || said('llc')[0] === 'none')) refuse('no llc runs for its ptx lines');
  return said;
}

/** Every `.ll` file under fixtures/ that says `; what:`. CONTRIBUTING.md describes the other lines. */
export function allFixtures(): Fixture[] {
  const folder = join(ROOT, 'fixtures');
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ll'));
  const fixtures = names.sort().map((name) => {
    const path = join(folder, name);
    return { name, path, said: directivesOf(name, readFileSync(path, 'utf8')) };
  });
  return fixtures.filter((fixture) => fixture.said('what').length > 0);
}

/** `^` and `$` match at each line, and a leading `(?s)` lets `.` cross lines. */
export function patternOf(text: string) {
  return new RegExp(text.replace(/^\(\?[sm]\)/, ''), text.startsWith('(?s)') ? 'sm' : 'm');
}

export function argumentsOf(fixture: Fixture, libdevice: string, ...more: string[]) {
  const flags = fixture.said('flags').flatMap((line) => line.split(' '));
  const words = flags.map((word) => word.replace('{dir}', dirname(fixture.path)));
  return parseArguments([...more, `--libdevice=${libdevice}`, fixture.path, ...words]);
}

/** Links in this process, as the command would, with the verifier after every pass. */
export function linkFixture(fixture: Fixture, libdevice: string) {
  const show = (list) => list.map((entry) => formatDiagnostic(entry, false)).join('');
  try {
    const { inputs, options } = argumentsOf(fixture, libdevice, '--verify-each');
    const linked = runLinkJob({ modules: inputs.map(readFileInput), libraries: [], options, plugins: [] }, NODE_HOST);
    return { status: 0, ir: Buffer.concat(linked.chunks).toString(), stderr: show(diagnosticsForIr(linked, options)) };
  } catch (error) {
    if (!(error instanceof LinkError)) throw error;
    return { status: error instanceof UsageError ? 2 : 1, ir: '', stderr: show(error.diagnostics) };
  }
}
