import type { Entry, Group } from '../group.ts';
import { binadePiecesEntry } from '../interpolation.ts';

const rootPieces = (name: string, comment: string, order: number): Entry =>
  binadePiecesEntry(name, comment, {
    targetFrom: () => (z) => z.ln().div(order).exp(),
    start: 1,
    end: 8,
    perBinade: 16,
    degree: order > 0 ? 5 : 6,
  });

const group: Group = {
  output: 'correctly-rounded/tables/roots.ts',
  entries: (): Entry[] => [rootPieces('CBRT', 'cbrt(z).', 3), rootPieces('RCBRT', '1 / cbrt(z).', -3)],
};

export default group;
