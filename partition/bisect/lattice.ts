/**
 * A sample of the stencils shows whether the points lie on the lines of a grid, and whether that is regular.
 * On a regular grid whose stencil is a cross or a diamond, a diagonal plane separates with fewer vertices for its area
 * than one across an axis: 1/sqrt(2) as many in 2D, and 1/sqrt(3) in 3D. That halves the work of a factorization.
 */
import { totalOf, type Halo } from "../exchange/halo.js";
import { holdsEverywhere, reduce, type Team } from "../exchange/team.js";
import type { Graph } from "../graph/types.js";

const SAMPLES = 48;
const LARGEST_STENCIL = 128;
/** Two coordinates are the same if they differ by less than this share of the extent. */
const SAME = 2 ** -28;
/** How far from a lattice point, in steps, a printed coordinate may lie. */
const ROUNDING = 0.01;
const MOST_STEPS = 2 ** 26;

/** One coordinate of a rank's vertices and of its ghosts, with the least of all ranks and the distance to the greatest. */
export interface Axis {
  readonly x: Float64Array;
  readonly ofGhosts: Float64Array;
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

/** For this rank's part of a sample of the vertices: the offsets to each neighbour along each axis. */
export function sampleStencils(
  halo: Halo,
  { start, neighbours }: Graph,
  axes: readonly Axis[],
  slot?: Int32Array,
): number[][][] {
  const isSparse = (v: number): boolean => !slot || slot[v] >= 0;
  const stencils: number[][][] = [];
  const at = ({ x, ofGhosts }: Axis, u: number): number => (u < halo.own ? x[u] : ofGhosts[u - halo.own]);
  for (let sample = 0; sample < Math.min(totalOf(halo), SAMPLES); sample++) {
    // Steps by the golden ratio fall in with no period of the numbering.
    const v = Math.floor(((sample * 0.6180339887498949) % 1) * totalOf(halo)) - halo.first;
    if (v < 0 || v >= halo.own || !isSparse(v)) continue;
    const around = Array.from(neighbours.subarray(start[v], start[v + 1]).subarray(0, LARGEST_STENCIL)).filter(
      isSparse,
    );
    stencils.push(around.map((u) => axes.map((axis) => at(axis, u) - axis.x[v])));
  }
  return stencils;
}

/** Whether, for any two axes, some points of the stencil agree along the one and differ along the other. */
function followsLines(stencil: readonly number[][], axes: readonly Axis[]): boolean {
  const points = [axes.map(() => 0), ...stencil];
  return axes.every(({ extent }, a) => {
    points.sort((p, q) => p[a] - q[a]);
    return axes.every(
      (other, b) =>
        a === b ||
        points.some(
          (p, k) =>
            k > 0 &&
            p[a] - points[k - 1][a] <= SAME * extent &&
            Math.abs(p[b] - points[k - 1][b]) > SAME * other.extent,
        ),
    );
  });
}

export function isGrid(team: Team, stencils: readonly number[][][], axes: readonly Axis[]): boolean {
  const [on, all] = reduce(team, "sum", () => {
    const joined = stencils.filter(({ length }) => length > 1);
    return [joined.filter((stencil) => followsLines(stencil, axes)).length, joined.length];
  });
  return axes.length > 0 && 2 * on >= all;
}

function isDiamond(stencil: readonly number[][], steps: readonly number[]): boolean {
  let alongAxis = 0;
  let alongDiagonal = 0;
  for (const offset of stencil) {
    const lengths = offset.map((length, axis) => Math.abs(length) / steps[axis]);
    if (lengths.some((length) => Math.abs(length - Math.round(length)) > ROUNDING)) return false;
    alongAxis = Math.max(alongAxis, ...lengths);
    alongDiagonal = Math.max(
      alongDiagonal,
      lengths.reduce((sum, length) => sum + length),
    );
  }
  return alongDiagonal <= alongAxis + 0.5;
}

/** The step along each axis, if a sample of the vertices shows such a grid. */
export function diamondLatticeSteps(
  team: Team,
  stencils: readonly number[][][],
  axes: readonly Axis[],
): number[] | undefined {
  if (!(axes.length in DIAGONALS)) return undefined;
  const offsets = stencils.flat();
  const leastAlong = (axis: number): number =>
    offsets.reduce((least, offset) => Math.min(least, Math.abs(offset[axis]) || least), Infinity);
  const steps = [...reduce(team, "min", () => axes.map((_, axis) => leastAlong(axis)))];
  if (steps.some((step, axis) => step === Infinity || axes[axis].extent > MOST_STEPS * step)) return undefined;
  return holdsEverywhere(team, () => stencils.every((stencil) => isDiamond(stencil, steps))) ? steps : undefined;
}
