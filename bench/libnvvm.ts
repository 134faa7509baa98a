import { join, resolve } from 'node:path';
import { run } from './measure.ts';

/** Compiles `libnvvm.c` into `folder` against the toolkit that holds `libdevice`, and gives the program's path. */
export function buildLibnvvmDriver(libdevice: string, folder: string): string {
  const toolkit = resolve(libdevice, '../../..');
  const includes = ['nvvm/include', 'include'].map((part) => `-I${toolkit}/${part}`);
  const libraries = ['nvvm/lib64', 'lib64', 'lib'].flatMap((part) => [
    `-L${toolkit}/${part}`,
    `-Wl,-rpath,${toolkit}/${part}`,
  ]);
  const driver = join(folder, 'libnvvm');
  run(['cc', 'bench/libnvvm.c', ...includes, ...libraries, '-lnvvm', '-o', driver]);
  return driver;
}
