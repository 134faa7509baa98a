/** The table of means in docs/performance.md, and the table and the chart of docs/simplify-math.md. */
import { markdownTable } from '../../scripts/library/markdown.ts';
import type { Formula } from './table.ts';

export interface Cost {
  /** PTX instructions in one run, on average. */
  readonly executed: number;
  /** Of machine code. */
  readonly bytes: number;
}

export interface Route {
  readonly label: string;
  readonly libdevice: string;
  readonly simplifyMath: 'off' | 'exact' | 'bounded';
  /** Set for those that the chart shows. */
  readonly colour?: string;
}

export const ROUTES: readonly Route[] = [
  { label: 'Built-in, `off`', libdevice: 'builtin', simplifyMath: 'off' },
  { label: 'Built-in, `exact`', libdevice: 'builtin', simplifyMath: 'exact', colour: '#8fb8de' },
  { label: 'Built-in, `bounded`', libdevice: 'builtin', simplifyMath: 'bounded', colour: '#0b5cad' },
  { label: "NVIDIA's, `exact`", libdevice: 'cuda', simplifyMath: 'exact' },
  { label: "NVIDIA's, `bounded`", libdevice: 'cuda', simplifyMath: 'bounded' },
];

export interface Result {
  readonly formula: Formula;
  readonly hasRewrites: boolean;
  readonly libnvvm: Cost;
  /** In the order of `ROUTES`. */
  readonly ours: readonly Cost[];
}

function meanRatios(results: readonly Result[], key: keyof Cost): string[] {
  return ROUTES.map((_, route) => {
    const total = results.reduce((sum, { ours, libnvvm }) => sum + Math.log(ours[route][key] / libnvvm[key]), 0);
    return Math.exp(total / results.length).toFixed(2);
  });
}

const LABELS: readonly string[] = ROUTES.map(({ label }) => label);

export function meansTable(results: readonly Result[]): string {
  const means = [true, false].flatMap((hasRewrites) => {
    const group = results.filter((result) => result.hasRewrites === hasRewrites);
    const name = `${group.length} kernels with ${hasRewrites ? 'something' : 'nothing'} to simplify`;
    return [
      [`${name}: instructions`, ...meanRatios(group, 'executed')],
      ['The same: machine code', ...meanRatios(group, 'bytes')],
    ];
  });
  return markdownTable(['Geometric mean, over libnvvm', ...LABELS], means);
}

export function formulasTable(results: readonly Result[]): string {
  const rows = results.map(({ formula, libnvvm, ours }) => [
    `${formula.name}, ${formula.type === 'float' ? 'f32' : 'f64'}`,
    `\`${formula.text}\``,
    ...[libnvvm, ...ours].map(({ executed }) => executed.toFixed(0)),
  ]);
  return markdownTable(['Instructions', 'Formula', 'libnvvm', ...LABELS], rows);
}

const LABEL_WIDTH = 200;
/** Of a ratio of 1. */
const UNIT_WIDTH = 400;
const BAR_HEIGHT = 9;
const ROW_HEIGHT = 24;
const TOP = 50;

/** For each kernel, bars for its executed instructions as a share of libnvvm's. */
export function chart(results: readonly Result[]): string {
  const x = (ratio: number): number => Math.round(LABEL_WIDTH + ratio * UNIT_WIDTH);
  const shown = ROUTES.filter(({ colour }) => colour !== undefined);
  const plainFrom = results.findIndex(({ hasRewrites }) => !hasRewrites);
  const y = (row: number): number => TOP + (row + Number(row >= plainFrom)) * ROW_HEIGHT;
  const bottom = y(results.length);
  const grid = [0, 0.25, 0.5, 0.75, 1].map(
    (tick) =>
      `<path d="M${x(tick)} ${TOP - 4}V${bottom}" stroke="${tick === 1 ? '#c26a00' : '#ccc'}"/>` +
      `<text x="${x(tick)}" y="${bottom + 16}" text-anchor="middle">${tick === 1 ? '1 = libnvvm' : tick}</text>`,
  );
  const legend = shown.map(
    ({ label, colour }, index) =>
      `<rect x="${x(index * 0.4)}" y="27" width="12" height="${BAR_HEIGHT}" fill="${colour}"/>` +
      `<text x="${x(index * 0.4) + 16}" y="36">${label.replaceAll('`', '')}</text>`,
  );
  const rows = results.map(({ formula, libnvvm, ours }, row) => {
    const bars = shown.map((route, index) => {
      const width = x(ours[ROUTES.indexOf(route)].executed / libnvvm.executed) - x(0);
      return `<rect x="${x(0)}" y="${y(row) + index * BAR_HEIGHT}" width="${width}" height="${BAR_HEIGHT}" fill="${route.colour}"/>`;
    });
    return `<text x="${x(0) - 6}" y="${y(row) + 13}" text-anchor="end">${formula.name}</text>${bars.join('')}`;
  });
  const size = `width="${x(1.25)}" height="${bottom + 26}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">
<title>Executed PTX instructions as a share of libnvvm's</title>
<rect ${size} fill="#fff"/>
<text x="${x(0)}" y="16" font-weight="bold">Executed PTX instructions as a share of libnvvm's; shorter is better</text>
<text x="${x(0) - 6}" y="${y(plainFrom) - 8}" text-anchor="end" font-weight="bold">Nothing to simplify</text>
${[...grid, ...legend, ...rows].join('\n')}
</svg>
`;
}
