import { RecentValues } from '../support/recent-values.ts';
import { parseModule } from '../text/parser.ts';
import { loadBuiltin, loadCorrectlyRounded, loadRuntime } from './lazy.ts';
import type { Library, LibrarySymbol } from './library.ts';

const variants = new RecentValues<Library>();

function emit(name: string, opaquePointers: boolean): string | undefined {
  if (name.startsWith('__nvl_rt_')) return loadRuntime().emitRuntime(name, opaquePointers);
  return name.startsWith('__nvl_cr_')
    ? loadCorrectlyRounded().emitCorrectlyRounded(name, opaquePointers)
    : loadBuiltin().emitBuiltin(name, opaquePointers);
}

/** The built-in library, which writes and parses each symbol when it is first asked for. */
export function builtinLibrary(opaquePointers: boolean, variant: string): Library {
  return variants.get(`${opaquePointers} ${variant}`, (): Library => {
    const symbols = new Map<string, LibrarySymbol>();
    return {
      find(name: string): LibrarySymbol | undefined {
        const text = symbols.has(name) ? undefined : emit(name, opaquePointers);
        if (text !== undefined) {
          const module = parseModule(
            { name: '<built-in libdevice>', bytes: Buffer.from(text, 'latin1') },
            { opaquePointers },
          );
          const global = module.global(name);
          if (global !== undefined) symbols.set(name, { global, module });
        }
        return symbols.get(name);
      },
      names: (): string[] =>
        loadBuiltin()
          .listBuiltins()
          .map(({ name }) => name),
    };
  });
}
