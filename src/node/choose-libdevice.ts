import { fail, wholeFile } from '../ir/diagnostics.ts';
import type { LibdeviceChoice } from '../link/host.ts';
import { firstFile, installPlaces, kindOfPath, placesUnder } from './locate-libdevice.ts';

function notFound(what: string, tried: readonly string[]): never {
  const cure = 'Give its file or toolkit folder with --libdevice, or use --libdevice=builtin';
  return fail(`${what}. ${cure}. Tried:${tried.map((place) => `\n  ${place}`).join('')}`);
}

/** What `--libdevice` comes to on this machine. */
export function chooseLibdevice(option: string | undefined): LibdeviceChoice {
  const which = option ?? (process.env.NVVM_LINK_LIBDEVICE || 'auto');
  if (which === 'builtin' || which === 'none') return { kind: which };
  if (which === 'cuda' || which === 'auto') {
    const found = firstFile(installPlaces(process.env));
    if (typeof found === 'string') return { kind: 'cuda', path: found };
    return which === 'auto' ? { kind: 'builtin' } : notFound("cannot find NVIDIA's libdevice", found);
  }
  const kind = kindOfPath(which);
  if (kind === 'file') return { kind, path: which };
  if (kind === undefined) {
    const setting = option === undefined ? '$NVVM_LINK_LIBDEVICE, like --libdevice,' : '--libdevice';
    fail(
      `no such file or folder; ${setting} takes auto, cuda, builtin, none, a file or a toolkit folder`,
      wholeFile(which),
    );
  }
  const found = firstFile(placesUnder(which));
  return typeof found === 'string'
    ? { kind: 'cuda', path: found }
    : notFound(`cannot find libdevice in ${which}`, found);
}
