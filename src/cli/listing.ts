import { loadBuiltin } from '../lazy.ts';
import { chooseLibdevice } from '../libdevice/choice.ts';
import { moduleLibrary } from '../link/library.ts';
import { libraryAt } from '../link/library-cache.ts';

function rowsOf(option: string | undefined): string[][] {
  const choice = chooseLibdevice(option);
  if ('path' in choice) {
    const module = libraryAt(choice.path).module({ literalStructs: true }, '');
    const names = moduleLibrary(module).names().sort();
    return names.map((name: string) => [name, module.global(name)?.entity?.valueType.text ?? '']);
  }
  const builtins = choice.kind === 'none' ? [] : loadBuiltin().listBuiltins();
  return builtins.map(({ name, signature, bound }) => [name, signature, bound]);
}

/** One line a function, with tabs between its name, its signature and, for the built-in library, its error bound. */
export function listFunctions(libdevice: string | undefined): string {
  return rowsOf(libdevice)
    .map((row: string[]) => `${row.join('\t')}\n`)
    .join('');
}
