/**
 * Linear elasticity on 4n x n x n trilinear unit bricks, clamped at x = 0, with three displacements per node.
 *
 * Shape functions and material are both products over the axes, so every entry is a product of three integrals on a
 * line. Those are small whole numbers over 6, 2 or 1: what cancels does so exactly, and symmetry is exact.
 */
import type { SparseMatrix } from "../types.js";
import { pointCount, RowBuilder, type Range, type Shape } from "./grid.js";

/** Integrals along one axis of the hat function u of a node against that, v, of itself or a neighbour. */
interface Overlap {
  /** The position of v less that of u. */
  readonly offset: number;
  /** Six times the integrals of u v, u' v, u v' and u' v', in this order. */
  readonly integrals: readonly number[];
}

/** The free nodes: those of the clamped face are left out. */
export function beamShape(n: number): Shape {
  return [4 * n, n + 1, n + 1];
}

/** For a node between cells of the stiffnesses `before` and `after`, of which a missing cell has 0. */
function overlaps(before: number, after: number): Overlap[] {
  const slope = 3 * (before - after);
  return [
    { offset: -1, integrals: [before, 3 * before, -3 * before, -6 * before] },
    { offset: 0, integrals: [2 * (before + after), slope, slope, 6 * (before + after)] },
    { offset: 1, integrals: [after, -3 * after, 3 * after, -6 * after] },
  ].filter(({ integrals }) => integrals[0] !== 0);
}

/** The stiffness that couples displacement i of one node to displacement j of another. */
function coupling(axes: readonly Overlap[], i: number, j: number, poissonRatio: number): number {
  const lambda = poissonRatio / ((1 + poissonRatio) * (1 - 2 * poissonRatio));
  const mu = 1 / (2 * (1 + poissonRatio));
  const gradients = (ofU: number, ofV: number): number =>
    axes.reduce(
      (product, { integrals }, axis) => product * integrals[Number(axis === ofU) + 2 * Number(axis === ofV)],
      1,
    );
  const trace = i === j ? gradients(0, 0) + gradients(1, 1) + gradients(2, 2) : 0;
  return (lambda * gradients(i, j) + mu * (gradients(j, i) + trace)) / 6 ** 3;
}

/** One row of the matrix, with columns counted from the first unknown of its node. */
interface Stencil {
  readonly offsets: number[];
  readonly values: number[];
}

function nodeStencils(n: number, [alongX, alongY, alongZ]: readonly Overlap[][], poissonRatio: number): Stencil[] {
  const neighbours = alongX.flatMap((x) => alongY.flatMap((y) => alongZ.map((z) => [x, y, z])));
  const components = [0, 1, 2];
  const offsets = neighbours.flatMap(([x, y, z]) =>
    components.map((j) => 3 * ((x.offset * (n + 1) + y.offset) * (n + 1) + z.offset) + j),
  );
  return components.map((i) => ({
    offsets,
    values: neighbours.flatMap((axes) => components.map((j) => coupling(axes, i, j, poissonRatio))),
  }));
}

/** Young's modulus is 1 in the clamped half and `contrast` in the other. */
export function beam(n: number, poissonRatio: number, contrast: number, range: Range): SparseMatrix {
  const builder = new RowBuilder(range, 3 * pointCount(beamShape(n)), 81);
  const modulus = (cell: number): number => (cell < 2 * n ? 1 : cell < 4 * n ? contrast : 0);
  const across = [overlaps(0, 1), overlaps(1, 1), overlaps(1, 0)];
  const side = (position: number): number => (position === 0 ? 0 : position < n ? 1 : 2);
  const perSection = 3 * (n + 1) ** 2;
  let sections: Stencil[][][] = [];
  for (let row = range.first; row < range.end; row++) {
    const x = 1 + Math.floor(row / perSection);
    if (row === range.first || (row % perSection === 0 && modulus(x) !== modulus(x - 2))) {
      const along = overlaps(modulus(x - 1), modulus(x));
      sections = across.map((y) => across.map((z) => nodeStencils(n, [along, y, z], poissonRatio)));
    }
    const node = Math.floor((row % perSection) / 3);
    addRow(builder, row - (row % 3), sections[side(Math.floor(node / (n + 1)))][side(node % (n + 1))][row % 3]);
  }
  return builder.finish();
}

function addRow(builder: RowBuilder, first: number, { offsets, values }: Stencil): void {
  for (let k = 0; k < offsets.length; k++) {
    // The clamped nodes would come before the first unknown.
    if (first + offsets[k] >= 0) builder.add(first + offsets[k], values[k]);
  }
  builder.endRow();
}
