/**
 * On a regular grid whose stencil is a cross or a diamond, a diagonal plane separates with fewer vertices for its area
 * than one across an axis: 1/sqrt(2) as many in 2D, and 1/sqrt(3) in 3D. That halves the work of a factorization.
 */
import type { Ordering } from "./ordering.js";

const SAMPLES = 300;
/** How far from a lattice point, in steps, a printed coordinate may lie. */
const ROUNDING = 0.01;
const MOST_STEPS = 2 ** 26;

/** One coordinate of every vertex, with the least of them and the distance to the greatest. */
export interface Axis {
  readonly x: Float64Array;
  readonly origin: number;
  readonly extent: number;
}

/** The signs of the axes in each diagonal, by the number of dimensions. */
export const DIAGONALS: Readonly<Record<number, readonly (readonly number[])[]>> = {
  2: [
    [1, 1],
    [1, -1],
  ],
  3: [
    [1, 1, 1],
    [1, 1, -1],
    [1, -1, 1],
    [1, -1, -1],
  ],
};

/** The step along each axis, if a sample of the vertices shows such a grid. */
export function diamondLatticeSteps({ graph, slot }: Ordering, axes: readonly Axis[]): number[] | undefined {
  if (!(axes.length in DIAGONALS)) return undefined;
  const { vertices, start, neighbours } = graph;
  const samples = Math.min(vertices, SAMPLES);
  const stencils: number[][][] = [];
  for (let sample = 0; sample < samples; sample++) {
    // Steps by the golden ratio fall in with no period of the numbering.
    const v = Math.floor(((sample * 0.6180339887498949) % 1) * vertices);
    if (slot[v] < 0) continue;
    const around = Array.from(neighbours.subarray(start[v], start[v + 1])).filter((u) => slot[u] >= 0);
    stencils.push(around.map((u) => axes.map(({ x }) => Math.abs(x[u] - x[v]))));
  }
  const offsets = stencils.flat();
  const steps = axes.map((_, axis) =>
    offsets.reduce((least, offset) => Math.min(least, offset[axis] || least), Infinity),
  );
  if (steps.some((step, axis) => step === Infinity || axes[axis].extent > MOST_STEPS * step)) return undefined;

  for (const stencil of stencils) {
    let alongAxis = 0;
    let alongDiagonal = 0;
    for (const offset of stencil) {
      const lengths = offset.map((length, axis) => length / steps[axis]);
      if (lengths.some((length) => Math.abs(length - Math.round(length)) > ROUNDING)) return undefined;
      alongAxis = Math.max(alongAxis, ...lengths);
      alongDiagonal = Math.max(
        alongDiagonal,
        lengths.reduce((sum, length) => sum + length),
      );
    }
    if (alongDiagonal > alongAxis + 0.5) return undefined;
  }
  return steps;
}
