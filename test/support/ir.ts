import { LinkError, type LinkOptions, Program } from '../../src/index.ts';
import { parseModule } from '../../src/text/parser.ts';
import { printModule } from '../../src/text/printer.ts';

export function parse(text: string | Buffer) {
  return parseModule({ name: 'in.ll', bytes: Buffer.from(text) });
}

export function reprint(text: string | Buffer) {
  return printModule(parse(text)).toString();
}

export function link(source: string | Uint8Array, options: LinkOptions = {}, name = 'in.ll') {
  const program = new Program();
  program.addModule(source, name);
  return program.link({ libdevice: 'builtin', ...options });
}

/** The message of the `LinkError` that `action` must throw. */
export function refusal(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error instanceof LinkError) return error.message;
    throw error;
  }
  throw new Error('nothing was refused');
}
