/**
 * Darcy's law in mixed form, u / a + grad p = 0 and div u = f, on n³ lowest-order Raviart-Thomas unit bricks. A cell has
 * the fluxes through its three upper faces, and then its pressure. The lower walls are sealed, and the upper have p = 0.
 */
import type { SparseMatrix } from "../types.js";
import type { Medium } from "./diffusion.js";
import { RowBuilder, type Range } from "./grid.js";

const PRESSURE = 3;

/** The cells that have a range of the unknowns. */
export function darcyCells({ first, end }: Range): Range {
  return { first: Math.floor(first / 4), end: Math.ceil(end / 4) };
}

export function darcy(n: number, { origin, phase, levels }: Medium, range: Range): SparseMatrix {
  const builder = new RowBuilder(range, 4 * n ** 3, 6);
  const strides = [n * n, n, 1];
  const positionOf = (cell: number, axis: number): number => Math.floor(cell / strides[axis]) % n;
  const resistance = (cell: number): number => 1 / levels[phase[cell - origin]];

  const addDivergence = (cell: number): void => {
    for (let axis = 0; axis < 3; axis++) {
      if (positionOf(cell, axis) > 0) builder.add(4 * (cell - strides[axis]) + axis, 1);
    }
    for (let axis = 0; axis < 3; axis++) builder.add(4 * cell + axis, -1);
  };
  const addFlux = (cell: number, axis: number): void => {
    const next = cell + strides[axis];
    const isInner = positionOf(cell, axis) < n - 1;
    if (positionOf(cell, axis) > 0) builder.add(4 * (cell - strides[axis]) + axis, resistance(cell) / 6);
    builder.add(4 * cell + axis, (resistance(cell) + (isInner ? resistance(next) : 0)) / 3);
    builder.add(4 * cell + PRESSURE, -1);
    if (!isInner) return;
    builder.add(4 * next + axis, resistance(next) / 6);
    builder.add(4 * next + PRESSURE, 1);
  };
  for (let row = range.first; row < range.end; row++) {
    if (row % 4 === PRESSURE) addDivergence(row >> 2);
    else addFlux(row >> 2, row % 4);
    builder.endRow();
  }
  return builder.finish();
}
