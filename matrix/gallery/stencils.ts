/** Finite differences with constant coefficients on a square or cubic grid, with u = 0 outside it. */
import type { SparseMatrix } from "../types.js";
import { RowBuilder, type Range } from "./grid.js";

/** The Laplacian, plus centred first differences times `driftX` and `driftY`, plus `shift` times the identity. */
function fivePoint(n: number, driftX: number, driftY: number, shift: number, range: Range): SparseMatrix {
  const builder = new RowBuilder(range, n * n, 5);
  for (let p = range.first; p < range.end; p++) {
    const x = (p / n) | 0;
    const y = p - x * n;
    if (x > 0) builder.add(p - n, -1 - driftX / 2);
    if (y > 0) builder.add(p - 1, -1 - driftY / 2);
    builder.add(p, 4 + shift);
    if (y < n - 1) builder.add(p + 1, -1 + driftY / 2);
    if (x < n - 1) builder.add(p + n, -1 + driftX / 2);
    builder.endRow();
  }
  return builder.finish();
}

/** -Δu + velocity (1, 1/2) · grad u on the unit square, times h². */
export function advection(n: number, velocity: number, range: Range): SparseMatrix {
  const drift = velocity / (n + 1);
  return fivePoint(n, drift, drift / 2, 0, range);
}

/** -Δu - k²u, times h². */
export function helmholtz(n: number, pointsPerWavelength: number, range: Range): SparseMatrix {
  return fivePoint(n, 0, 0, -(((2 * Math.PI) / pointsPerWavelength) ** 2), range);
}

/** -1 for each neighbour. `diagonal` is told on how many sides a point has none. */
function sevenPoint(n: number, builder: RowBuilder, range: Range, diagonal: (walls: number) => number[]): SparseMatrix {
  const strides = [1, n, n * n];
  const positionOf = (p: number, axis: number): number => Math.floor(p / strides[axis]) % n;
  const wallsAt = (p: number, axis: number): number =>
    Number(positionOf(p, axis) === 0) + Number(positionOf(p, axis) === n - 1);
  const diagonals = Array.from({ length: 7 }, (_, walls) => diagonal(walls));
  for (let p = range.first; p < range.end; p++) {
    for (let axis = 2; axis >= 0; axis--) if (positionOf(p, axis) > 0) builder.add(p - strides[axis], -1);
    const parts = diagonals[wallsAt(p, 0) + wallsAt(p, 1) + wallsAt(p, 2)];
    builder.add(p, parts[0], parts[1]);
    for (let axis = 0; axis <= 2; axis++) if (positionOf(p, axis) < n - 1) builder.add(p + strides[axis], -1);
    builder.endRow();
  }
  return builder.finish();
}

export function helmholtz3d(n: number, pointsPerWavelength: number, range: Range): SparseMatrix {
  const k = (2 * Math.PI) / pointsPerWavelength;
  return sevenPoint(n, new RowBuilder(range, n ** 3, 7), range, () => [6 - k ** 2, 0]);
}

/** In place of u = 0, the walls have du/dn = iku, which lets a wave out that meets them head on. */
export function absorbingHelmholtz(n: number, pointsPerWavelength: number, range: Range): SparseMatrix {
  const k = (2 * Math.PI) / pointsPerWavelength;
  return sevenPoint(n, new RowBuilder(range, n ** 3, 7, true), range, (walls) => [6 - walls - k ** 2, 0 - k * walls]);
}

/** The square of the five-point Laplacian: a simply supported plate. */
export function biharmonic(n: number, range: Range): SparseMatrix {
  const builder = new RowBuilder(range, n * n, 13);
  const inside = (position: number): boolean => position >= 0 && position < n;
  const neighbours = (position: number): number => Number(inside(position - 1)) + Number(inside(position + 1));
  for (let p = range.first; p < range.end; p++) {
    const x = (p / n) | 0;
    const y = p - x * n;
    for (let dx = -2; dx <= 2; dx++) {
      const reach = 2 - Math.abs(dx);
      for (let dy = 0 - reach; dy <= reach; dy++) {
        if (!inside(x + dx) || !inside(y + dy)) continue;
        const steps = Math.abs(dx) + Math.abs(dy);
        const column = (x + dx) * n + y + dy;
        if (steps === 0) builder.add(column, 16 + neighbours(x) + neighbours(y));
        else if (steps === 1) builder.add(column, -8);
        else builder.add(column, dx === 0 || dy === 0 ? 1 : 2);
      }
    }
    builder.endRow();
  }
  return builder.finish();
}
