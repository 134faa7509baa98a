import type { Comparison } from './measure.ts';

export interface Row extends Comparison {
  readonly work: string;
  readonly against: string;
  readonly unit: 'ms' | 'MiB';
}

function figure(value: number): string {
  return value >= 100 ? value.toFixed(0) : value.toPrecision(value >= 1 ? 3 : 2);
}

export const TABLE_HEAD = '| Work | Against | Ours | Theirs | Ratio |\n|---|---|--:|--:|--:|';

export function tableRow({ work, against, unit, ours, peer, ratio }: Row): string {
  return `| ${work} | ${against} | ${figure(ours)} ${unit} | ${figure(peer)} ${unit} | ${figure(ratio)} |`;
}

const LABEL_WIDTH = 400;
const PLOT_WIDTH = 380;
const ROW_HEIGHT = 22;
const TICKS = [0.01, 0.1, 1, 10];

/** Bars from 1 to each ratio, on a logarithmic axis. */
export function chart(rows: readonly Row[]): string {
  const x = (ratio: number): number => Math.round(LABEL_WIDTH + (PLOT_WIDTH * (Math.log10(ratio) + 2.4)) / 3.6);
  const bottom = 30 + rows.length * ROW_HEIGHT;
  const grid = TICKS.map(
    (tick: number) =>
      `<path d="M${x(tick)} 26V${bottom}" stroke="#bbb"/><text x="${x(tick)}" y="${bottom + 16}" text-anchor="middle">${tick}</text>`,
  );
  const bars = rows.map(({ work, against, ratio }: Row, i: number) => {
    const y = 30 + i * ROW_HEIGHT;
    const [left, right] = [x(Math.min(ratio, 1)), x(Math.max(ratio, 1))];
    return [
      `<text x="${LABEL_WIDTH - 6}" y="${y + 13}" text-anchor="end">${`${work} / ${against}`.replaceAll('`', '')}</text>`,
      `<rect x="${left}" y="${y + 2}" width="${right - left}" height="14" fill="${ratio <= 1 ? '#2a7ab0' : '#c8702a'}"/>`,
      `<text x="${right + 4}" y="${y + 13}">${figure(ratio)}</text>`,
    ].join('');
  });
  const size = `width="${LABEL_WIDTH + PLOT_WIDTH + 20}" height="${bottom + 26}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">
<title>Time as a ratio to a peer</title>
<rect ${size} fill="#fff"/>
<text x="${x(1)}" y="16" text-anchor="middle">Time as a ratio to the peer; left is faster</text>
${[...grid, ...bars].join('\n')}
</svg>
`;
}
