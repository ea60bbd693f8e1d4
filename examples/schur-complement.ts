/**
 * A dense matrix that is known by its products alone: what is left of the five-point Laplacian on a grid of n x 51
 * points, once all but the middle line are eliminated. Each product is a solve with a sparse factor of one half.
 *
 *     spandrel solve module:dist/examples/schur-complement.js,n=2000
 */
import { factorize, type DenseMatrix, type MatrixDefinition, type MatrixInput } from "spandrel";

const LINES = 25;

/** Line by line, from the one beside the middle outwards. */
function halfGrid(n: number): MatrixInput {
  const [rowIndex, columnIndex, values]: number[][] = [[], [], []];
  for (let k = 0; k < n * LINES; k++) {
    for (const other of [k - n, k % n > 0 ? k - 1 : -1, k, k % n < n - 1 ? k + 1 : -1, k + n]) {
      if (other < 0 || other >= n * LINES) continue;
      rowIndex.push(k);
      columnIndex.push(other);
      values.push(other === k ? 4 : -1);
    }
  }
  return { rows: n * LINES, columns: n * LINES, rowIndex, columnIndex, values };
}

export default async function schurComplement({ n = 1000 }: { n?: number }): Promise<MatrixDefinition> {
  const half = await factorize(halfGrid(n), { method: "spand", tol: 0, threads: 1 });
  return {
    size: n,
    symmetric: true,
    async multiply({ columns, values: x }: DenseMatrix): Promise<Float64Array> {
      const rows = n * LINES;
      const values = new Float64Array(rows * columns);
      for (let c = 0; c < columns; c++) values.set(x.subarray(c * n, (c + 1) * n), c * rows);
      const inside = (await half.applyInverse({ rows, columns, values })).values;
      // The two halves mirror each other, and so take the same from the middle line.
      return x.map((value, k) => {
        const [i, c] = [k % n, Math.floor(k / n)];
        return 4 * value - (i > 0 ? x[k - 1] : 0) - (i < n - 1 ? x[k + 1] : 0) - 2 * inside[i + c * rows];
      });
    },
    close: () => half.close(),
  };
}
