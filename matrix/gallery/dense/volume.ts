/** Volume integral equations on the unit square and cube. */
import { kernelMatrix } from "../../structured/kernel.js";
import { toeplitzProduct, type Stencil } from "../../structured/toeplitz.js";
import type { Host, StructuredMatrix } from "../../structured/types.js";
import type { DenseMatrix } from "../../types.js";

/** The integrals of log r over the unit square and of 1 / r over the unit cube, from their centres. */
const SQUARE_INTEGRAL = Math.PI / 4 - 3 / 2 - Math.LN2 / 2;
const CUBE_INTEGRAL = 3 * Math.log(2 + Math.sqrt(3)) - Math.PI / 2;

/** The centres of the cells of a grid on the unit square or cube, with the first axis running fastest. */
export function cellCentres(n: number, dimension: number): DenseMatrix {
  const rows = n ** dimension;
  const values = new Float64Array(rows * dimension);
  for (let axis = 0, stride = 1; axis < dimension; axis++, stride *= n) {
    for (let i = 0; i < rows; i++) values[i + axis * rows] = ((Math.floor(i / stride) % n) + 0.5) / n;
  }
  return { rows, columns: dimension, values };
}

/** The Laplace kernel times a cell's volume, and on the diagonal its integral over the cell. */
export function volumeStencil(n: number, dimension: 2 | 3): Stencil {
  const h = 1 / n;
  return (offset) => {
    const steps = Math.sqrt(offset.reduce((sum, along) => sum + along * along, 0));
    if (dimension === 3) return ((h * h) / (4 * Math.PI)) * (steps === 0 ? CUBE_INTEGRAL : 1 / steps);
    return ((-h * h) / (2 * Math.PI)) * (Math.log(h) + (steps === 0 ? SQUARE_INTEGRAL : Math.log(steps)));
  };
}

/** The first-kind volume equation for the Laplace kernel, by collocation. */
export function volumePotential(host: Host, n: number, dimension: 2 | 3): StructuredMatrix {
  const [shape, stencil] = [new Array<number>(dimension).fill(n), volumeStencil(n, dimension)];
  const settings = { kernel: "laplace", scale: n ** -dimension, nugget: stencil([0]) } as const;
  return { ...kernelMatrix(host, settings, cellCentres(n, dimension)), product: toeplitzProduct(host, shape, stencil) };
}
