/**
 * curl curl E - k² E on n³ lowest-order Nédélec unit bricks. The three lower walls conduct, and the upper ones are free,
 * so each free node has three unknowns: the edges that end at it.
 *
 * Every entry is a product of three integrals on a line. In whole numbers, what cancels does so exactly.
 */
import type { SparseMatrix } from "../types.js";
import { RowBuilder, type Range } from "./grid.js";

export const MAXWELL_ROW = 33;

/** Of an edge along axis i, with an edge along axis j whose node lies at `offset`. `isLast` marks the upper walls. */
function coupling(i: number, j: number, offset: readonly number[], isLast: readonly boolean[], k: number): number {
  const cells = (axis: number): number => (isLast[axis] ? 1 : 2);
  const sixMasses = (axis: number): number => (offset[axis] === 0 ? 2 * cells(axis) : 1);
  const stiffness = (axis: number): number => (offset[axis] === 0 ? cells(axis) : -1);
  // On an edge, of the hat function of the node that lies so far past its end.
  const slope = (past: number): number => (past === 0 ? 1 : past === -1 ? -1 : 0);
  if (i !== j) return (-slope(offset[i]) * slope(-offset[j]) * sixMasses(3 - i - j)) / 6;
  if (offset[i] !== 0) return 0;
  const [u, v] = [(i + 1) % 3, (i + 2) % 3];
  return (stiffness(u) * sixMasses(v) + sixMasses(u) * stiffness(v)) / 6 - (k * k * (sixMasses(u) * sixMasses(v))) / 36;
}

/** The entries in a row of an edge along axis i, with columns counted from the first unknown of its node. */
function stencil(n: number, position: readonly number[], i: number, k: number): [column: number, value: number][] {
  const [alongX, alongY, alongZ] = position.map((at) => [-1, 0, 1].filter((step) => at + step >= 0 && at + step < n));
  const isLast = position.map((at) => at === n - 1);
  return alongX
    .flatMap((x) => alongY.flatMap((y) => alongZ.map((z) => [x, y, z])))
    .flatMap(([x, y, z]) =>
      [0, 1, 2].map((j): [number, number] => [3 * ((x * n + y) * n + z) + j, coupling(i, j, [x, y, z], isLast, k)]),
    )
    .filter(([, value]) => value !== 0);
}

export function maxwell(n: number, k: number, range: Range): SparseMatrix {
  const builder = new RowBuilder(range, 3 * n ** 3, MAXWELL_ROW);
  const side = (at: number): number => (at === 0 ? 0 : at < n - 1 ? 1 : 2);
  const stencils: ReturnType<typeof stencil>[] = [];
  for (let row = range.first; row < range.end; row++) {
    const [node, axis] = [Math.floor(row / 3), row % 3];
    const [x, y, z] = [Math.floor(node / n / n), Math.floor(node / n) % n, node % n];
    const entries = (stencils[27 * side(x) + 9 * side(y) + 3 * side(z) + axis] ??= stencil(n, [x, y, z], axis, k));
    for (const entry of entries) builder.add(3 * node + entry[0], entry[1]);
    builder.endRow();
  }
  return builder.finish();
}
