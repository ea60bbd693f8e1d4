/** The gallery's dense problems. */
import { whole, type Parameter, type Settings } from "../../parameters.js";
import { toeplitzMatrix } from "../../structured/toeplitz.js";
import type { Host, StructuredMatrix } from "../../structured/types.js";
import { slabComplement } from "./slab.js";
import { doubleLayerOnSphere } from "./sphere.js";
import { cellCentres, volumePotential } from "./volume.js";

export interface DenseProblem {
  readonly parameters: Readonly<Record<string, Parameter>>;
  readonly size: (settings: Settings) => number;
  /** Runs on every thread. */
  readonly open: (host: Host, settings: Settings) => StructuredMatrix;
}

/** From entry (i, j) as a function of i - j and the size. */
function toeplitzProblem(diagonal: (offset: number, n: number) => number): DenseProblem {
  const side = (n: number, sign: number): Float64Array => new Float64Array(n).map((_, i) => diagonal(sign * i, n));
  return {
    parameters: { n: whole(1) },
    size: ({ n }) => n,
    open: (host, { n }) => toeplitzMatrix(host, side(n, 1), side(n, -1)),
  };
}

export const DENSE_PROBLEMS: Readonly<Record<string, DenseProblem>> = {
  // Both from Rouet, Li, Ghysels and Napov (2016). The second is a kinetic energy, on a grid of spacing 1.
  "toeplitz-simple": toeplitzProblem((k, n) => (k === 0 ? n * n : k)),
  "toeplitz-qchem": toeplitzProblem((k) => (k === 0 ? Math.PI ** 2 / 6 : (k % 2 === 0 ? 1 : -1) / (k * k))),
  // These three from Minden, Ho, Damle and Ying (2017).
  square: { parameters: { n: whole(1) }, size: ({ n }) => n ** 2, open: (host, { n }) => volumePotential(host, n, 2) },
  cube: { parameters: { n: whole(1) }, size: ({ n }) => n ** 3, open: (host, { n }) => volumePotential(host, n, 3) },
  sphere: {
    parameters: { n: whole(1) },
    size: ({ n }) => 20 * n ** 2,
    open: (host, { n }) => doubleLayerOnSphere(host, n),
  },
  // From Yesypenko and Martinsson (2023).
  "slab-schur": {
    parameters: { n: whole(1), layers: whole(1, 10) },
    size: ({ n }) => n ** 2,
    open: (host, { n, layers }) => ({
      size: n * n,
      symmetric: true,
      points: cellCentres(n, 2),
      product: slabComplement(host, n, layers),
    }),
  },
};
