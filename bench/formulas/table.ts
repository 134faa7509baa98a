/** The kernels of `npm run bench:formulas`, as their users would write them. */

export interface Formula {
  readonly name: string;
  readonly type: 'float' | 'double';
  /** The range from which each input is drawn. */
  readonly inputs: Readonly<Record<string, readonly [number, number]>>;
  /** Arithmetic, `pi`, libdevice's functions by their f64 names, and `sum(i, n, TERM)`, a loop over i = 0 ... n - 1. */
  readonly text: string;
}

type Row = readonly [name: string, type: Formula['type'], text: string, inputs: Formula['inputs']];

// biome-ignore format: one line a formula
const ROWS: readonly Row[] = [
  ['Fresnel term', 'float', 'r + (1 - r) * pow(1 - c, 5)', { r: [0.02, 0.9], c: [0, 1] }],
  ['Specular highlight', 'float', 'k * pow(fmax(c, 0), 32)', { k: [0.1, 1], c: [0.5, 1] }],
  ['Pitch of a note', 'float', '440 * pow(2, (n - 69) / 12)', { n: [21, 108] }],
  ['Air pressure', 'float', '101325 * pow(1 - 2.25577e-5 * h, 5.25588)', { h: [0, 11000] }],
  ['Compass heading', 'float', 'fmod(h + atan2(y, x) * 180 / pi, 360)', { h: [180, 720], x: [-1, 1], y: [-1, 1] }],
  ['Binary entropy', 'float', '-(p * log(p) + (1 - p) * log(1 - p)) / log(2)', { p: [0.01, 0.99] }],
  ['Point on a sphere', 'float', 'sin(t) * cos(p) + 2 * sin(t) * sin(p) + 4 * cos(t)', { t: [0, 1.5], p: [0, 1.5] }],
  ['Gaussian blur', 'float', 'sum(i, n, exp(-pow(x - i, 2) / (2 * pow(s, 2))) / (s * sqrt(2 * pi)))', { n: [8, 16], x: [0, 8], s: [1, 3] }],
  ["Planck's law", 'double', '2 * pow(v, 3) / expm1(v / t)', { v: [0.1, 10], t: [0.5, 5] }],
  ["Sutherland's law", 'double', '1.458e-6 * pow(t, 1.5) / (t + 110.4)', { t: [200, 2000] }],
  ["Manning's formula", 'double', 'pow(r, 2 / 3) * sqrt(s) / 0.013', { r: [0.1, 5], s: [0.001, 0.05] }],
  ['Morse force', 'double', '2 * a * exp(-a * (r - 1)) * (1 - exp(-a * (r - 1)))', { a: [1, 2], r: [1.1, 3] }],
  ["A step on Kepler's equation", 'double', 'e - (e - c * sin(e) - m) / (1 - c * cos(e))', { e: [1, 3], c: [0, 0.5], m: [1, 3] }],
  ['Decay chain', 'double', 'sum(i, n, exp(-k * i) * log(2) / cbrt(v))', { n: [8, 16], k: [0.1, 1], v: [1, 9] }],
  ['Softplus', 'float', 'log1p(exp(x))', { x: [-8, 8] }],
  ['Weibull survival', 'float', 'exp(-pow(x / l, k))', { x: [0.1, 3], l: [1, 2], k: [0.5, 3] }],
  ['Polar form', 'float', 'hypot(x, y) + atan2(y, x)', { x: [-2, 2], y: [0.1, 2] }],
  ['Length of a vector', 'float', 'sqrt(x * x + y * y + z * z)', { x: [-2, 2], y: [-2, 2], z: [-2, 2] }],
  ['Arrhenius rate', 'double', 'a * exp(-e / t)', { a: [1, 100], e: [1000, 9000], t: [300, 900] }],
  ['Mercator projection', 'double', 'log(tan(pi / 4 + p / 2))', { p: [0.1, 1.4] }],
];

export const FORMULAS: readonly Formula[] = ROWS.map(([name, type, text, inputs]) => ({ name, type, text, inputs }));
