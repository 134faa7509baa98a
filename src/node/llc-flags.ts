/** What linked IR needs of llc but cannot say itself. We pass it when we run llc, and warn when the user will. */
import type { Linked } from '../core/link-job.ts';
import type { LinkOptions } from '../core/options.ts';
import { attributeValue } from '../ir/attributes.ts';
import { type Diagnostic, diagnostic } from '../ir/diagnostics.ts';
import { obstaclesIn } from './obstacles.ts';

export const SHORT_POINTERS_FLAG = '-nvptx-short-ptr';
/** Shared, constant and local memory. llc replaces a module's data layout, and has one switch for all three. */
const SWITCHED_SPACES = [3, 4, 5];

/** The one instruction in NVIDIA's library that is newer than PTX 3.2, which llc 14 and 22 write by default. */
const NEWER_THAN_DEFAULT = 'rsqrt.approx.ftz.f64';

export interface PointerSizes {
  readonly areShort: boolean;
  readonly warnings: readonly Diagnostic[];
}

/** Searching the text spares parsing the bodies that a large link only copies. */
function mentions({ chunks }: Linked, text: string): boolean {
  let tail: Buffer = Buffer.alloc(0);
  for (const chunk of chunks) {
    const seam = Buffer.concat([tail, chunk.subarray(0, text.length)]);
    if (seam.includes(text) || chunk.includes(text)) return true;
    tail = (chunk.length > text.length ? chunk : seam).subarray(-text.length);
  }
  return false;
}

/** Whether the data layout calls for `SHORT_POINTERS_FLAG`. */
export function pointerSizesOf(linked: Linked): PointerSizes {
  const { dataLayout = '', triple } = linked.module;
  const short = SWITCHED_SPACES.filter((space) => `-${dataLayout}`.includes(`-p${space}:32:`));
  if (short.length === 0 || triple?.split('-')[0] === 'nvptx') return { areShort: false, warnings: [] };
  const isUsed = (space: number): boolean => mentions(linked, `addrspace(${space})`);
  const longInUse = SWITCHED_SPACES.filter((space) => !short.includes(space) && isUsed(space));
  if (longInUse.length === 0) return { areShort: true, warnings: [] };
  if (!short.some(isUsed)) return { areShort: false, warnings: [] };
  const message =
    `the data layout has 32-bit pointers in address space ${short.join(' and ')} but not in ${longInUse.join(' and ')}, ` +
    'which llc cannot follow, so such pointers in memory may be misread; give p3, p4 and p5 one size';
  return { areShort: true, warnings: [diagnostic('warning', message)] };
}

function lacksArchitecture({ module }: Linked, { arch }: LinkOptions): boolean {
  const isTargeted = module.functions.some((fn) => /^sm_/.test(attributeValue(fn.attributes, 'target-cpu') ?? ''));
  return arch === undefined && !isTargeted;
}

/** The link's diagnostics, and the warnings for someone who takes the IR to llc. */
export function diagnosticsForIr(linked: Linked, options: LinkOptions): readonly Diagnostic[] {
  if (options.passes?.length === 0) return linked.diagnostics;
  const { areShort, warnings } = pointerSizesOf(linked);
  const advice: string[] = [];
  if (areShort) {
    advice.push(`the data layout has short pointers, which llc ignores unless you give it ${SHORT_POINTERS_FLAG}`);
  }
  if (lacksArchitecture(linked, options) && mentions(linked, NEWER_THAN_DEFAULT)) {
    advice.push(
      `the linked code uses ${NEWER_THAN_DEFAULT}, which is too new for the PTX that llc writes by default; ` +
        "name your GPU's architecture to both, such as --arch=sm_80 here and -mcpu=sm_80 to llc",
    );
  }
  return [
    ...linked.diagnostics,
    ...obstaclesIn(linked.module, 'warning'),
    ...warnings,
    ...advice.map((message) => diagnostic('warning', message)),
  ];
}
