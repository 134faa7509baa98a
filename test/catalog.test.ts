import { expect, test } from 'vitest';
import { listBuiltins } from '../src/builtin/index.ts';
import { functionForCName, libraryFunction, libraryFunctions } from '../src/catalog/index.ts';
import { DOUBLE, FLOAT, functionType, I32, I64 } from '../src/ir/types.ts';

test('the catalog has the functions of the built-in library, with their signatures', () => {
  const lines = libraryFunctions().map(({ name, result, parameters }) => {
    const types = parameters.map(({ type, access }) => type.text + (access === undefined ? '' : '*'));
    return `${name} ${result.text} (${types.join(', ')})`;
  });
  expect(lines).toHaveLength(349);
  expect(lines.sort()).toEqual(
    listBuiltins()
      .map(({ name, signature }) => `${name} ${signature}`)
      .sort(),
  );
});

test('an entry says what its function is', () => {
  expect(libraryFunction('__nv_sinf')).toMatchObject({
    operation: 'sin',
    precision: FLOAT,
    isPure: true,
    fastForm: '__nv_fast_sinf',
  });
  expect(libraryFunction('__nv_modf')).toMatchObject({
    operation: 'modf',
    precision: DOUBLE,
    isPure: false,
    fastForm: undefined,
  });
  expect(libraryFunction('__nv_nonsense')).toBeUndefined();
});

test.each([
  ['labs', I32, '__nv_abs'],
  ['labs', I64, '__nv_llabs'],
  ['erf', DOUBLE, '__nv_erf'],
  ['erf', FLOAT, undefined],
])('the signature decides what %s means', (name, type, wanted) => {
  expect(functionForCName(name, functionType(type, [type]))?.name).toBe(wanted);
});
