/** The notes of `--remarks`. */
import { type Diagnostic, diagnostic } from '../../src/ir/diagnostics.ts';
import type { IrFunction } from '../../src/ir/globals.ts';
import { asNode, findAttachment, type Metadata } from '../../src/ir/metadata.ts';
import { readable, unquote } from '../../src/ir/names.ts';
import type { Place } from '../../src/ir/source.ts';
import type { Instruction } from '../../src/ir/values.ts';
import { placeOf } from '../pass.ts';

interface Remark {
  readonly message: string;
  readonly place: Place;
  readonly location: Pick<Diagnostic, 'file' | 'line' | 'column'> | undefined;
}

const numberIn = (field: Metadata | undefined): number => (typeof field === 'string' ? Number(field) : 0);

/** Where the debug information says that it was written. */
function debugLocationOf({ attachments }: Instruction): Remark['location'] {
  const location = findAttachment(attachments, 'dbg');
  const name = asNode(asNode(location?.field('scope'))?.field('file'))?.field('filename');
  const line = numberIn(location?.field('line'));
  if (typeof name !== 'string' || !(line > 0)) return undefined;
  // The detour makes the name safe to print.
  const { message: file } = diagnostic('note', readable(unquote(name)));
  return { file, line, column: numberIn(location?.field('column')) || 1 };
}

export class Remarks {
  private readonly remarks: Remark[] = [];

  add(fn: IrFunction, instruction: Instruction, message: string): void {
    this.remarks.push({ message, place: placeOf(fn, instruction), location: debugLocationOf(instruction) });
  }

  /** In the order of each input, which is also the one in which lines are found quickly. */
  diagnostics(): Diagnostic[] {
    const sources = [...new Set(this.remarks.map(({ place }) => place.source))];
    const compare = ({ place: a }: Remark, { place: b }: Remark): number =>
      sources.indexOf(a.source) - sources.indexOf(b.source) || a.position - b.position;
    return this.remarks
      .toSorted(compare)
      .map(({ message, place, location }) =>
        location === undefined ? diagnostic('note', message, place) : { ...diagnostic('note', message), ...location },
      );
  }
}
