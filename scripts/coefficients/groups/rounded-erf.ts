import type { Entry, Group } from '../group.ts';
import {
  binadePiecesEntry,
  evenPiecesEntry,
  factorial,
  pairOf,
  pairPolynomialEntry,
  polynomialEntry,
  seriesEntry,
} from '../interpolation.ts';
import { type Big, big, PI } from '../lawson.ts';

const SLOPE_AT_ZERO = PI.invSqrt().mul(2);
const ERFCX_POLE = 4;
const INVERSE_TAIL = 2 ** -8;

const erfcx = (x: Big): Big => x.mul(x).exp().mul(x.erfc());

/** erfcinv(c) / (1 - c), by Newton's method on ln(erfc(x)), which is concave. */
function inverseRatio(c: Big): Big {
  let x = c.ln().neg().sqrt();
  for (let change = 1; Math.abs(change) > 2 ** -40; ) {
    const value = x.erfc();
    const step = value.div(c).ln().mul(value).mul(x.mul(x).exp()).div(SLOPE_AT_ZERO);
    x = x.add(step);
    change = step.div(x).toNumber();
  }
  return x.div(big(1).sub(c));
}

function inverseTarget(low: number): (u: Big) => Big {
  if (low < 1) return inverseRatio;
  // Only c = 1 itself falls into this piece.
  if (low === 1) return () => big(1).div(SLOPE_AT_ZERO);
  return (u) => inverseRatio(u.mul(-4).exp());
}

const group: Group = {
  output: 'correctly-rounded/tables/erf.ts',
  entries: (): Entry[] => [
    { name: 'ROOT_TWO', comment: 'sqrt(2), as a pair.', value: pairOf(big(2).sqrt()) },
    { name: 'HALF_ROOT_PI', comment: 'sqrt(pi) / 2.', value: big(1).div(SLOPE_AT_ZERO).toNumber() },
    evenPiecesEntry('ERF', 'erf(x).', {
      target: (x) => x.erf(),
      step: 1 / 8,
      end: 4,
      degree: 7,
      leading: [big(0), SLOPE_AT_ZERO],
    }),
    seriesEntry('ERF_SERIES', 'erf(x) / x, in x^2. For |x| <= 0.5 the rest is below 2^-81.', 16, (n) =>
      SLOPE_AT_ZERO.div(factorial(n).mul(2 * n + 1)).mul((-1) ** n),
    ),
    binadePiecesEntry('ERFCX', 'erfcx(z - 1).', {
      targetFrom: () => (z) => erfcx(z.sub(1)),
      start: 1,
      end: 16,
      perBinade: 16,
      degree: 6,
    }),
    polynomialEntry('ERFCX_TAIL', 'x erfcx(x) in 1 / x^2, for x >= 14.', {
      target: (u) => erfcx(u.invSqrt()).mul(u.invSqrt()),
      interval: [0, 1 / 14 ** 2],
      degree: 4,
      leading: [PI.invSqrt()],
    }),
    { name: 'ERFCX_POLE', comment: 'K in ERFCX_EVERYWHERE.', value: ERFCX_POLE },
    pairPolynomialEntry('ERFCX_EVERYWHERE', '(x + K) erfcx(x) in (x - K) / (x + K), for x >= 0.', {
      target: (t) => {
        const sum = big(2 * ERFCX_POLE).div(big(1).sub(t));
        return sum.mul(erfcx(sum.sub(ERFCX_POLE)));
      },
      interval: [-1, 1],
      degree: 35,
    }),
    binadePiecesEntry('ERFC_INVERSE', 'erfcinv(c) / (1 - c): in c up to 1, and beyond that in -ln(c) / 4.', {
      targetFrom: inverseTarget,
      start: INVERSE_TAIL,
      end: 32,
      perBinade: 8,
      degree: 7,
    }),
  ],
};

export default group;
