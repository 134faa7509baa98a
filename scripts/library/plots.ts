/** Plots of error against argument, as SVG. */

import type { Library } from '../../test/builtin/harness/library.ts';
import { type Trial, trials } from '../../test/builtin/harness/measure.ts';
import type { Arguments, RealExpectation } from '../../test/builtin/harness/oracle.ts';
import { Random } from '../../test/builtin/harness/random.ts';
import { fitArguments } from '../../test/builtin/harness/samples.ts';
import { subjectNamed } from '../../test/builtin/harness/subjects.ts';
import { errorFromExact } from '../../test/builtin/harness/verdict.ts';

export interface Plot {
  /** The f64 function. The f32 one is drawn beside it. */
  readonly stem: string;
  readonly range: readonly [number, number];
  /** The arguments after the one that is varied. */
  readonly rest?: readonly number[];
}

export interface Series {
  readonly label: string;
  readonly colour: string;
  readonly library: Library;
}

export const BINS = 100;
export const SAMPLES_PER_BIN = 200;

const PANEL = { width: 420, height: 220, left: 40, right: 400, top: 34, bottom: 194 } as const;

/** For each series, the greatest distance from the exact value in each bin, in ulps. */
function envelopes(name: string, { range: [low, high], rest = [] }: Plot, series: readonly Series[]): number[][] {
  const subject = subjectNamed(name);
  const random = new Random(name);
  const bins = Array.from({ length: BINS }, (_: unknown, bin: number): Trial[] => {
    const draw = (): Arguments =>
      fitArguments(subject, [low + (random.between(bin, bin + 1) * (high - low)) / BINS, ...rest]);
    return trials(subject.oracle, Array.from({ length: SAMPLES_PER_BIN }, draw));
  });
  return series.map(({ library }: Series): number[] => {
    const error = ({ args, expected }: Trial): number =>
      errorFromExact(Number(library.run(subject, args)[0]), expected[0] as RealExpectation);
    return bins.map((bin: Trial[]): number => Math.max(...bin.map(error)));
  });
}

function text(x: number, y: number, anchor: string, content: string, colour = '#333'): string {
  return `<text x="${x}" y="${y.toFixed(0)}" text-anchor="${anchor}" fill="${colour}">${content}</text>`;
}

function panel(name: string, plot: Plot, series: readonly Series[]): string[] {
  const { left, right, top, bottom } = PANEL;
  const curves = envelopes(name, plot, series);
  const halfUlps = Math.ceil(2 * Math.max(1, ...curves.flat()));
  const x = (share: number): number => left + share * (right - left);
  const y = (ulps: number): number => bottom - ((2 * ulps) / halfUlps) * (bottom - top);
  const [low, high] = plot.range;
  const gridLine = (_: unknown, step: number): string =>
    `<path d="M${left} ${y(step / 2).toFixed(1)}H${right}" stroke="#ddd"/>${text(left - 6, y(step / 2) + 4, 'end', `${step / 2}`)}`;
  const tick = (share: number): string => text(x(share), bottom + 16, 'middle', `${low + share * (high - low)}`);
  const curve = ({ label, colour }: Series, index: number): string => {
    const points = curves[index].map(
      (ulps: number, bin: number): string => `${x((bin + 0.5) / BINS).toFixed(1)},${y(ulps).toFixed(1)}`,
    );
    return `<polyline points="${points.join(' ')}" fill="none" stroke="${colour}" stroke-width="1.4"/>${text(right - 60 * index, top - 14, 'end', label, colour)}`;
  };
  const title = `${name}(${['x', ...(plot.rest ?? [])].join(', ')}): error in ulps against x`;
  return [
    text(left, top - 14, 'start', title),
    ...Array.from({ length: halfUlps + 1 }, gridLine),
    ...[0, 0.25, 0.5, 0.75, 1].map(tick),
    ...series.map(curve),
  ];
}

/** The last series is drawn on top. */
export function plotSvg(plot: Plot, series: readonly Series[]): string {
  const { width, height } = PANEL;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${2 * width}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<title>Error of ${plot.stem}f and ${plot.stem}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...panel(`${plot.stem}f`, plot, series),
    `<g transform="translate(${width})">`,
    ...panel(plot.stem, plot, series),
    '</g>',
    '</svg>\n',
  ].join('\n');
}
