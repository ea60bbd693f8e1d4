/** Finite differences with constant coefficients on an n x n grid, with u = 0 outside it. */
import type { SparseMatrix } from "../types.js";
import { RowBuilder } from "./grid.js";

/** The Laplacian, plus centred first differences times `driftX` and `driftY`, plus `shift` times the identity. */
function fivePoint(n: number, driftX: number, driftY: number, shift: number): SparseMatrix {
  const builder = new RowBuilder(n * n, 5);
  for (let x = 0, p = 0; x < n; x++) {
    for (let y = 0; y < n; y++, p++) {
      if (x > 0) builder.add(p - n, -1 - driftX / 2);
      if (y > 0) builder.add(p - 1, -1 - driftY / 2);
      builder.add(p, 4 + shift);
      if (y < n - 1) builder.add(p + 1, -1 + driftY / 2);
      if (x < n - 1) builder.add(p + n, -1 + driftX / 2);
      builder.endRow();
    }
  }
  return builder.finish();
}

/** -Δu + velocity (1, 1/2) · grad u on the unit square, times h². */
export function advection(n: number, velocity: number): SparseMatrix {
  const drift = velocity / (n + 1);
  return fivePoint(n, drift, drift / 2, 0);
}

/** -Δu - k²u, times h². */
export function helmholtz(n: number, pointsPerWavelength: number): SparseMatrix {
  return fivePoint(n, 0, 0, -(((2 * Math.PI) / pointsPerWavelength) ** 2));
}

/** The square of the five-point Laplacian: a simply supported plate. */
export function biharmonic(n: number): SparseMatrix {
  const builder = new RowBuilder(n * n, 13);
  const inside = (position: number): boolean => position >= 0 && position < n;
  const neighbours = (position: number): number => Number(inside(position - 1)) + Number(inside(position + 1));
  for (let x = 0; x < n; x++) {
    for (let y = 0; y < n; y++) {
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
  }
  return builder.finish();
}
