/** Which unknowns belong to one mesh node, and so which component of the field each of them is. */
import { sharedFloat64 } from "../../matrix/shared.js";
import type { DenseMatrix } from "../../matrix/types.js";

/** More unknowns at one point are taken as a sign of useless coordinates. */
const MOST_COMPONENTS = 8;

function label(unknowns: number, componentOf: (i: number) => number): Float64Array {
  const component = sharedFloat64(unknowns);
  for (let i = 0; i < unknowns; i++) component[i] = componentOf(i);
  return component;
}

function samePoint({ rows, columns, values }: DenseMatrix, i: number, j: number): boolean {
  for (let axis = 0; axis < columns; axis++) if (values[axis * rows + i] !== values[axis * rows + j]) return false;
  return true;
}

/** The number of times that the whole list of points repeats, as it does where a field is given component by component. */
function repeats(coordinates: DenseMatrix): number {
  const { rows } = coordinates;
  for (let count = Math.min(MOST_COMPONENTS, rows); count > 1; count--) {
    const period = rows / count;
    let i = period;
    while (Number.isInteger(period) && i < rows && samePoint(coordinates, i, i - period)) i++;
    if (i === rows) return count;
  }
  return 1;
}

/** The component of each unknown; undefined for a scalar field. */
export function findComponents(coordinates: DenseMatrix): Float64Array | undefined {
  const { rows } = coordinates;
  let component: Float64Array | undefined;
  for (let i = 1; i < rows; i++) {
    if (!samePoint(coordinates, i, i - 1)) continue;
    component ??= sharedFloat64(rows);
    component[i] = component[i - 1] + 1;
    if (component[i] === MOST_COMPONENTS) return undefined;
  }
  if (component) return component;
  const period = rows / repeats(coordinates);
  return period < rows ? label(rows, (i) => Math.floor(i / period)) : undefined;
}

export function interleavedComponents(unknowns: number, unknownsPerNode: number): Float64Array {
  return label(unknowns, (i) => i % unknownsPerNode);
}
