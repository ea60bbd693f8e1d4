/** The gallery's dense problems. */
import { whole, type Parameter, type Settings } from "../gallery/problems.js";
import { BOUNDARY_PROBLEMS } from "./boundary-gallery.js";
import { toeplitzMatrix } from "./toeplitz.js";
import type { Host, StructuredMatrix } from "./types.js";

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
  ...BOUNDARY_PROBLEMS,
};
