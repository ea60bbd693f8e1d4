/**
 * Each rank assembles its own rows of -Δu = f on the unit square, and gets its own part of u. No rank sees the rest.
 *
 *     spandrel run dist/examples/own-rows.js 400 --ranks 4
 */
import { solveDistributed, type OwnRows } from "spandrel";
import type { Job } from "spandrel/runtime";

/** The five-point stencil is exact for it. */
const exact = (x: number, y: number): number => x * (1 - x) * y * (1 - y);
const source = (x: number, y: number): number => 2 * (x * (1 - x) + y * (1 - y));

/** A strip of an n x n grid. Any other share of the rows would give the same bits. */
function assemble(n: number, { rank, ranks }: Job): { own: OwnRows; b: number[]; expected: number[] } {
  const h = 1 / (n + 1);
  const [rowNumbers, xs, ys, rowStart, columnIndex, values]: number[][] = [[], [], [], [0], [], []];
  const add = (i: number, j: number, value: number): void => {
    if (i < 0 || i >= n || j < 0 || j >= n) return;
    columnIndex.push(i * n + j);
    values.push(value);
  };
  for (let i = Math.floor((rank * n) / ranks); i < Math.floor(((rank + 1) * n) / ranks); i++) {
    for (let j = 0; j < n; j++) {
      add(i, j, 4);
      for (const step of [-1, 1]) {
        add(i + step, j, -1);
        add(i, j + step, -1);
      }
      rowStart.push(values.length);
      rowNumbers.push(i * n + j);
      xs.push((i + 1) * h);
      ys.push((j + 1) * h);
    }
  }
  const rows = rowNumbers.length;
  const matrix = { rows, columns: n * n, rowStart, columnIndex, values };
  return {
    own: { matrix, rowNumbers, coords: { rows, columns: 2, values: xs.concat(ys) } },
    b: xs.map((x, k) => h * h * source(x, ys[k])),
    expected: xs.map((x, k) => exact(x, ys[k])),
  };
}

export default async function (job: Job, [size = "400"]: readonly string[]): Promise<void> {
  // Every thread calls the solver, which reads the arrays of thread 0.
  const part = job.thread === 0 ? assemble(Number(size), job) : undefined;
  const { x, report } = await solveDistributed(job, part?.own, part?.b);

  const ownError = part?.expected.reduce((most, u, k) => Math.max(most, Math.abs(x[k] - u)), 0) ?? 0;
  const [error] = job.allReduce(Float64Array.of(ownError), "max");
  if (job.rank === 0 && job.thread === 0) {
    console.log(`${report.rows} unknowns, ${report.iterations} iterations, largest error ${error.toExponential(1)}`);
  }
}
