import { checkSymbols } from './check-symbols.ts';
import { copyCalledKernels } from './copy-called-kernels.ts';
import { dropConstructors } from './drop-constructors.ts';
import { applyFloatModes, changesInstructions } from './float-modes.ts';
import { fold } from './fold.ts';
import { inline } from './inline.ts';
import { internalize } from './internalize.ts';
import { callsLibdevice, link, linkLibraries } from './link.ts';
import { lowerConstrained } from './lower-constrained.ts';
import { lowerOperations } from './lower-operations.ts';
import { nameKernels } from './name-kernels.ts';
import { type Pass, row } from './pass.ts';
import { portableIntrinsics } from './portable-intrinsics.ts';
import { reflect } from './reflect.ts';
import { removeDead } from './remove-dead.ts';
import { roundCorrectly } from './round-correctly.ts';
import { isRemainder, routeMath } from './route-math.ts';
import { inlineHelpers, isSimplifying, simplifyMath } from './simplify-math.ts';
import { spellNames } from './spell-names.ts';
import { stripDebug } from './strip-debug.ts';

/** The standard pipeline. `pass.ts` says what each field of a row means. */
export const PIPELINE: readonly Pass[] = [
  row({ name: 'name-kernels', run: nameKernels, reads: [] }),
  row({
    name: 'internalize',
    run: internalize,
    reads: ['internalize', 'keep'],
    implies: { internalize: true },
    when: (options) => options.internalize || options.keep.length > 0,
  }),
  row({ name: 'link-libraries', run: linkLibraries, reads: ['keep'] }),
  row({ name: 'lower-constrained', run: lowerConstrained, reads: ['ftz', 'keep'], repeats: true }),
  row({
    name: 'route-math',
    run: routeMath,
    reads: ['useFastMath', 'correctlyRounded', 'keep'],
    repeats: true,
    opens: ({ operations }) => operations.some(isRemainder),
  }),
  row({
    name: 'round-correctly',
    run: roundCorrectly,
    reads: ['correctlyRounded', 'keep'],
    when: (options) => options.correctlyRounded,
    preparesFor: 'link',
    precedesImports: true,
  }),
  row({ name: 'link', run: link, reads: ['keep'], opens: callsLibdevice }),
  row({ name: 'copy-called-kernels', run: copyCalledKernels, reads: [], repeats: true }),
  row({
    name: 'strip-debug',
    run: stripDebug,
    reads: ['stripDebug'],
    implies: { stripDebug: true },
    repeats: true,
    opens: (_, options) => options.stripDebug,
  }),
  row({ name: 'reflect', runOnFunction: reflect, reads: ['reflect', 'arch', 'isArchAssumed'], aheadOfTime: true }),
  row({
    name: 'fold',
    runOnFunction: fold,
    reads: ['foldEverything'],
    implies: { foldEverything: true },
    aheadOfTime: true,
  }),
  row({
    name: 'float-modes',
    runOnFunction: applyFloatModes,
    reads: ['ftz', 'precDiv', 'precSqrt', 'fma'],
    aheadOfTime: true,
    when: (modes) => Object.values(modes).some((mode) => mode !== undefined),
    opens: changesInstructions,
  }),
  row({ name: 'lower-operations', run: lowerOperations, reads: ['arch', 'isArchAssumed', 'keep'], repeats: true }),
  row({ name: 'portable-intrinsics', runOnFunction: portableIntrinsics, reads: ['ftz', 'reflect'], aheadOfTime: true }),
  row({
    name: 'inline-helpers',
    run: inlineHelpers,
    reads: ['simplifyMath', 'remarks', 'inline', 'keep', 'reflect'],
    when: isSimplifying,
    preparesFor: 'inline',
  }),
  row({
    name: 'simplify-math',
    run: simplifyMath,
    reads: ['simplifyMath', 'remarks', 'useFastMath', 'inline', 'keep', 'reflect'],
    when: isSimplifying,
    preparesFor: 'inline',
  }),
  row({ name: 'inline', run: inline, reads: ['inline', 'keep', 'reflect'] }),
  row({ name: 'drop-constructors', run: dropConstructors, reads: [] }),
  row({ name: 'remove-dead', run: removeDead, reads: ['keep'] }),
  row({ name: 'spell-names', run: spellNames, reads: ['keep'] }),
  row({ name: 'check-symbols', run: checkSymbols, reads: ['allowUndefined'] }),
];

/** The first pass must run before the second, for the reason given. A test holds the pipeline to this. */
export const ORDER_CONSTRAINTS: readonly (readonly [string, string, string])[] = [
  ['name-kernels', 'internalize', 'the alias that names a kernel would be made internal'],
  ['internalize', 'link-libraries', 'what only a hidden function needs is never imported'],
  ['link-libraries', 'route-math', 'a library may define a C name itself, and has math of its own to route'],
  ['link-libraries', 'lower-constrained', 'a library may have constrained intrinsics too'],
  ['lower-constrained', 'route-math', 'a constrained sine becomes a plain one, which is then routed'],
  ['route-math', 'link', 'routing makes calls to libdevice'],
  ['route-math', 'round-correctly', 'routed calls are correctly rounded too'],
  ['round-correctly', 'link', 'the inexact functions are never imported'],
  ['link', 'strip-debug', 'libraries bring debug information too'],
  ['link', 'reflect', 'libdevice is full of reflect calls'],
  ['reflect', 'fold', 'reflect values decide branches'],
  ['fold', 'float-modes', 'only the live part of a function is rewritten'],
  ['float-modes', 'lower-operations', 'assembly spells out the denormal mode and the contraction that the options set'],
  ['lower-operations', 'inline', 'the helpers that it calls are inlined'],
  ['copy-called-kernels', 'inline', 'a copy may be inlined, and a kernel may not'],
  ['float-modes', 'inline', 'code moves only between functions that have the same denormal mode'],
  ['portable-intrinsics', 'inline', 'a library function is rewritten once, and not once for each copy'],
  ['portable-intrinsics', 'simplify-math', 'a call on constants is evaluated on the code that would have run'],
  ['inline-helpers', 'simplify-math', "arguments become constant when the user's helpers are inlined"],
  ['simplify-math', 'inline', 'what a call means is lost once it is inlined'],
  ['inline', 'remove-dead', 'inlining leaves functions unused'],
  ['drop-constructors', 'remove-dead', 'a constructor that is dropped is dead'],
  ['spell-names', 'check-symbols', 'a name that has been mended needs no warning'],
  ['remove-dead', 'check-symbols', 'dead code raises no error'],
];

/** A plugin that names no place runs just before this pass. */
export const DEFAULT_PLUGIN_PLACE = 'remove-dead';
