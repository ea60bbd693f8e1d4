/**
 * The transposed constraint Jacobian of the inverse Poisson problem (Gnanasekaran and Darve, 2021, appendices A and B).
 * Point p has the equation: the sum over its neighbours q of a_pq (u_q - u_p), where u is 0 beyond the walls and a_pq
 * is the mean of z over the corners of the face between them. There is a column for each equation, a row for each u,
 * and a row for each z unless that is zero, as it is where u is constant.
 */
import { seededRandom } from "../random.js";
import type { SparseMatrix } from "../types.js";
import { pointCount, RowBuilder, type Shape } from "./grid.js";

type Position = readonly number[];

/** All positions of a cube, with the last axis fastest. */
function* positions(side: number, dimensions: number): Generator<Position> {
  if (dimensions === 0) yield [];
  else for (const outer of positions(side, dimensions - 1)) for (let i = 0; i < side; i++) yield [...outer, i];
}

/** u and z are random in the first `aspect` - 1 of the first axis, and 1 in the rest. */
export function inversePoisson(shape: Shape, aspect: number, seed: number): SparseMatrix {
  const [n, dimensions, points] = [shape[0], shape.length, pointCount(shape)];
  const random = seededRandom(seed);
  const varies = (layer: number): boolean => layer < Math.round((aspect - 1) * n);
  const u = Float64Array.from(positions(n, dimensions), (p) => (varies(p[0]) ? random() : 1));
  const z = Float64Array.from(positions(n + 1, dimensions), (c) => (varies(Math.max(0, c[0] - 1)) ? 1 + random() : 1));
  const corners = [...positions(2, dimensions)];
  const perFace = corners.length / 2;

  const indexOf = (p: Position, side: number): number => p.reduce((index, i) => index * side + i, 0);
  const isInside = (p: Position): boolean => p.every((i) => i >= 0 && i < n);
  const uAt = (p: Position): number => (isInside(p) ? u[indexOf(p, n)] : 0);
  // Corner coordinate 0 faces the lower neighbour, and 1 the upper.
  const neighbour = (p: Position, axis: number, face: number): Position => p.with(axis, p[axis] + 2 * face - 1);

  const builder = new RowBuilder(points + z.length, Math.max(2 * dimensions + 1, corners.length));
  for (const p of positions(n, dimensions)) {
    const zAround = corners.map((c) => z[p.reduce((index, i, axis) => index * (n + 1) + i + c[axis], 0)]);
    const addFace = (axis: number, face: number): void => {
      const q = neighbour(p, axis, face);
      const sum = zAround.reduce((total, value, c) => total + (corners[c][axis] === face ? value : 0), 0);
      if (isInside(q)) builder.add(indexOf(q, n), sum / perFace);
    };
    for (let axis = 0; axis < dimensions; axis++) addFace(axis, 0);
    builder.add(indexOf(p, n), (-dimensions * zAround.reduce((total, value) => total + value)) / perFace);
    for (let axis = dimensions - 1; axis >= 0; axis--) addFace(axis, 1);
    builder.endRow();
  }
  for (const corner of positions(n + 1, dimensions)) {
    let isZero = true;
    for (const offset of corners) {
      const p = corner.map((i, axis) => i - 1 + offset[axis]);
      if (!isInside(p)) continue;
      const slope = offset.reduce((sum, step, axis) => sum + (uAt(neighbour(p, axis, 1 - step)) - uAt(p)), 0);
      builder.add(indexOf(p, n), slope / perFace);
      isZero &&= slope === 0;
    }
    if (!isZero) builder.endRow();
  }
  const matrix = builder.finish();
  return { ...matrix, columns: points, rowStart: matrix.rowStart.subarray(0, matrix.rows + 1) };
}
