import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readBitcode } from '../src/bitcode/reader.ts';
import { Machine } from '../src/execute/index.ts';
import { callOn, Library } from './builtin/harness/library.ts';
import { samples } from './builtin/harness/samples.ts';
import { SUBJECTS } from './builtin/harness/subjects.ts';
import { needsCudaLibdevice } from './support/libdevice.ts';

test.for([
  ['by default', { ftz: false, precDiv: true, precSqrt: true }],
  ['with ftz', { ftz: true, precDiv: true, precSqrt: true }],
  ['with ftz and approximate division and roots', { ftz: true, precDiv: false, precSqrt: false }],
])("NVIDIA's functions give the same bits linked as in their file, %s", ([, modes], context) => {
  const path = needsCudaLibdevice(context);
  const linked = new Library(SUBJECTS, { libdevice: path, ...modes });
  const reflect = {
    __CUDA_ARCH: 800,
    __CUDA_FTZ: Number(modes.ftz),
    __CUDA_PREC_DIV: Number(modes.precDiv),
    __CUDA_PREC_SQRT: Number(modes.precSqrt),
  };
  const machine = new Machine(readBitcode(path, readFileSync(path)), { reflect, flushes: modes.ftz });
  for (const subject of SUBJECTS) {
    const tried = samples(subject, 12, 1).filter((_, index, all) => index % Math.ceil(all.length / 40) === 0);
    const unlinked = tried.map((args) => callOn(machine, subject.info.name, subject, args));
    expect(
      tried.map((args) => linked.run(subject, args)),
      subject.name,
    ).toEqual(unlinked);
  }
});
