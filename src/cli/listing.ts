import { loadBuiltin } from '../link/lazy.ts';
import { moduleLibrary } from '../link/library.ts';
import { chooseLibdevice } from '../node/choose-libdevice.ts';
import { NODE_HOST } from '../node/host.ts';

function rowsOf(option: string | undefined): string[][] {
  const choice = chooseLibdevice(option);
  if ('path' in choice) {
    const module = NODE_HOST.libraryAt(choice.path).module({ literalStructs: true }, '');
    const names = moduleLibrary(module).names().sort();
    return names.map((name) => [name, module.global(name)?.entity?.valueType.text ?? '']);
  }
  const builtins = choice.kind === 'none' ? [] : loadBuiltin().listBuiltins();
  return builtins.map(({ name, signature, bound }) => [name, signature, bound]);
}

/** One line a function, with tabs between its name, its signature and, for the built-in library, its error bound. */
export function listFunctions(libdevice: string | undefined): string {
  return rowsOf(libdevice)
    .map((row) => `${row.join('\t')}\n`)
    .join('');
}
