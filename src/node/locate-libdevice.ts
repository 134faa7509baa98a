import { readdirSync, realpathSync, statSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';

export type Environment = Readonly<Record<string, string | undefined>>;

const FILE_NAME = 'libdevice.10.bc';
const ROOT_VARIABLES = ['CUDA_HOME', 'CUDA_PATH', 'CUDA_ROOT', 'CUDA_TOOLKIT_PATH'];
/** Other tools' settings, which name the file itself. */
const FILE_VARIABLES = ['TRITON_LIBDEVICE_PATH', 'CUDA_OXIDE_LIBDEVICE'];

export function kindOfPath(path: string): 'file' | 'folder' | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  } catch {
    return undefined;
  }
}

function inToolkit(root: string): string {
  return join(root, 'nvvm', 'libdevice', FILE_NAME);
}

/** The entries of a folder that begin with `prefix`, the highest version first. */
function entriesOf(folder: string, prefix = ''): string[] {
  if (kindOfPath(folder) !== 'folder') return [];
  const sortKey = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(8, '0'));
  try {
    const names = readdirSync(folder).filter((name) => name.startsWith(prefix));
    return names.sort((a, b) => (sortKey(a) < sortKey(b) ? 1 : -1)).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function inWheels(sitePackages: string): string[] {
  return ['cu13', 'cuda_nvcc'].map((wheel) => inToolkit(join(sitePackages, 'nvidia', wheel)));
}

function inPython(prefix: string): string[] {
  if (process.platform === 'win32') return inWheels(join(prefix, 'Lib', 'site-packages'));
  return entriesOf(join(prefix, 'lib'), 'python3').flatMap((lib) => inWheels(join(lib, 'site-packages')));
}

/** The folder above the `bin` that really holds a program on `PATH`. */
function prefixOf(program: string, environment: Environment): string | undefined {
  const name = process.platform === 'win32' ? `${program}.exe` : program;
  for (const folder of environment.PATH?.split(delimiter) ?? []) {
    const path = `${folder}/${name}`;
    if (folder !== '' && kindOfPath(path) === 'file') return dirname(dirname(realpathSync.native(path)));
  }
  return undefined;
}

/** Where the file may be under a folder that the user named. */
export function placesUnder(folder: string): string[] {
  const direct = ['libdevice', '', 'lib'].map((part) => join(folder, part, FILE_NAME));
  return [inToolkit(folder), ...direct, inToolkit(join(folder, 'Library')), ...inWheels(folder)];
}

/** Where NVIDIA's libdevice may be installed: what the user chose, the active environments, then system places. */
export function* installPlaces(environment: Environment): Generator<string> {
  const valuesOf = (names: readonly string[]): string[] => names.flatMap((name) => environment[name] || []);
  yield* valuesOf(ROOT_VARIABLES).map(inToolkit);
  yield* valuesOf(FILE_VARIABLES);
  for (const prefix of valuesOf(['VIRTUAL_ENV', 'CONDA_PREFIX'])) yield* inPython(prefix);
  for (const prefix of valuesOf(['CONDA_PREFIX'])) {
    yield* [inToolkit(prefix), inToolkit(join(prefix, 'Library')), join(prefix, 'lib', FILE_NAME)];
  }
  for (const program of ['ptxas', 'nvcc']) {
    const root = prefixOf(program, environment);
    if (root !== undefined) yield inToolkit(root);
  }
  if (process.platform === 'win32') {
    const toolkits = join(environment.ProgramFiles ?? 'C:\\Program Files', 'NVIDIA GPU Computing Toolkit', 'CUDA');
    yield* entriesOf(toolkits, 'v').map(inToolkit);
  } else {
    yield inToolkit('/usr/local/cuda');
    yield* entriesOf('/usr/local', 'cuda-').map(inToolkit);
    yield* [
      inToolkit('/opt/cuda'),
      inToolkit('/usr/lib/cuda'),
      join('/usr/lib/nvidia-cuda-toolkit/libdevice', FILE_NAME),
    ];
    for (const release of entriesOf('/opt/nvidia/hpc_sdk', 'Linux_').flatMap((system) => entriesOf(system))) {
      yield* entriesOf(join(release, 'cuda')).map(inToolkit);
    }
  }
  for (const folder of environment.PYTHONPATH?.split(delimiter) ?? []) if (folder !== '') yield* inWheels(folder);
  for (const home of valuesOf(['HOME'])) yield* inPython(join(home, '.local'));
  const python = prefixOf('python3', environment);
  if (python !== undefined) yield* inPython(python);
}

/** The first place that holds a file; otherwise all that were tried. */
export function firstFile(places: Iterable<string>): string | string[] {
  const tried = new Set<string>();
  for (const place of places) {
    if (kindOfPath(place) === 'file') return place;
    tried.add(place);
  }
  return [...tried];
}
