/**
 * How spaQR scales on the 2D inverse Poisson problem (Gnanasekaran and Darve, 2021, figure 4), on one thread. Times are
 * the best of three in a warm pool, so that compiling does not flatter the larger sizes.
 */
import { readMatrix, solve, type Report } from "../index.js";
import { randomNormal } from "../matrix/random.js";
import { rounded } from "./peer.support.js";

const SIZES = [128, 256, 512];
/** With the paper's tolerances. */
const SERIES: readonly [aspect: number, tol: number][] = [
  [2, 1e-2],
  [1.5, 1e-2],
  [1.05, 1e-4],
];

function secondsOf({ seconds }: Report): number {
  return seconds.partition + seconds.factor + seconds.solve;
}

async function bestRun(n: number, aspect: number, tol: number): Promise<Report> {
  const a = await readMatrix(`gallery:invpoisson2d,n=${n},aspect=${aspect}`);
  const options = { tol, rtol: 1e-12, threads: 1, coordinates: a.coordinates };
  const reports: Report[] = [];
  for (let turn = 0; turn < 4; turn++) reports.push((await solve(a, randomNormal(a.rows, 1), options)).report);
  return reports.slice(1).reduce((best, report) => (secondsOf(report) < secondsOf(best) ? report : best));
}

export default async function (): Promise<void> {
  const rows = [];
  for (const [aspect, tol] of SERIES) {
    let first: { time: number; entries: number } | undefined;
    for (const n of SIZES) {
      const report = await bestRun(n, aspect, tol);
      const perColumn = { time: secondsOf(report) / report.columns, entries: report.factorEntries / report.columns };
      first ??= perColumn;
      rows.push({
        aspect: rounded(report.rows / report.columns),
        tol,
        n,
        iterations: report.iterations,
        residual: report.residual.toExponential(0),
        "tallest level": rounded(Math.max(...report.levels.map((level) => level.aspectRatio ?? 0))),
        "µs / column": rounded(1e6 * perColumn.time),
        "time growth": rounded(perColumn.time / first.time),
        "entries / column": rounded(perColumn.entries),
        "memory growth": rounded(perColumn.entries / first.entries),
      });
    }
  }
  console.table(rows);
}
