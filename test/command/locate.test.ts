import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { firstFile, installPlaces, placesUnder } from '../../src/node/locate-libdevice.ts';
import { project, WAVE } from '../support/project.ts';

const IN_TOOLKIT = 'nvvm/libdevice/libdevice.10.bc';
const IN_WHEEL = `lib/python3.12/site-packages/nvidia/cuda_nvcc/${IN_TOOLKIT}`;

describe("where NVIDIA's libdevice is looked for", () => {
  test.each([
    ['CUDA_HOME', IN_TOOLKIT],
    ['CUDA_PATH', IN_TOOLKIT],
    ['CUDA_ROOT', IN_TOOLKIT],
    ['VIRTUAL_ENV', IN_WHEEL],
    ['CONDA_PREFIX', IN_TOOLKIT],
    ['CONDA_PREFIX', 'lib/libdevice.10.bc'],
    ['PYTHONPATH', `nvidia/cu13/${IN_TOOLKIT}`],
    ['HOME', `.local/${IN_WHEEL}`],
  ])('$%s/%s', (variable, file) => {
    const { folder, path } = project({ [file]: '' });
    const places = [...installPlaces({ [variable]: folder })];
    expect(firstFile(places.filter((place) => place.startsWith(folder)))).toBe(path(file));
  });

  test('a variable beats the toolkit of the ptxas on PATH, which is found through a symbolic link', () => {
    const { path } = project({ [`a/${IN_TOOLKIT}`]: '', [`b/${IN_TOOLKIT}`]: '', 'b/bin/ptxas': '', 'bin/other': '' });
    symlinkSync(path('b/bin/ptxas'), path('bin/ptxas'));
    expect(firstFile(installPlaces({ PATH: path('bin'), CUDA_HOME: path('a') }))).toBe(path(`a/${IN_TOOLKIT}`));
    expect(firstFile(installPlaces({ PATH: path('bin'), CUDA_HOME: path('gone') }))).toBe(path(`b/${IN_TOOLKIT}`));
  });

  test('versions are compared as numbers', () => {
    const { folder, path } = project({ [IN_WHEEL]: '', [IN_WHEEL.replace('3.12', '3.9')]: '' });
    expect(firstFile(installPlaces({ VIRTUAL_ENV: folder }))).toBe(path(IN_WHEEL));
  });
});

describe('--libdevice', () => {
  const LIBRARY = ['sinf', 'expf'].map((name) => `define float @__nv_${name}(float %x) {\n ret float %x\n}\n`).join('');
  const bannerOf = ({ stdout }) => /libdevice: (\w+)/.exec(stdout)?.[1];

  test('the flag beats $NVVM_LINK_LIBDEVICE, which beats a toolkit', () => {
    const { run, path } = project({ 'k.ll': WAVE, 'mine.ll': LIBRARY, [`cuda/${IN_TOOLKIT}`]: LIBRARY });
    const env = { CUDA_HOME: path('cuda'), NVVM_LINK_LIBDEVICE: 'builtin' };
    expect(bannerOf(run(['k.ll', '--libdevice=mine.ll'], { env }))).toBe('file');
    expect(bannerOf(run(['k.ll'], { env }))).toBe('builtin');
    expect(run(['k.ll', '-v', '--libdevice=auto'], { env }).stderr).toContain(`cuda (${path('cuda')}`);
  });

  test('a folder without it gives every place tried, and names the flag', () => {
    const { status, stderr } = project({ 'k.ll': WAVE, 'empty/other': '' }).run(['k.ll', '--libdevice=empty']);
    expect(status).toBe(1);
    for (const words of ['--libdevice', ...placesUnder('empty')]) expect(stderr).toContain(words);
  });
});
