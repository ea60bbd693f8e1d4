/** RSRS on the Schur complement of a slab 10 thick (Yesypenko and Martinsson, 2023, figure 9), on one thread. */
import { randomNormal } from "../matrix/random.js";
import { rounded } from "./figures.support.js";
import { gallery, gigabytes, withFactor } from "./skeleton.support.js";

const SIZES = [64, 128, 256];

export default async function (): Promise<void> {
  const rows = [];
  for (const n of SIZES) {
    const row = await withFactor(gallery(`slab-schur,n=${n}`), { method: "rsrs", tol: 1e-6 }, async (factor) => {
      const { seconds, compression } = factor.report;
      const { report } = await factor.solve(randomNormal(n * n, 1));
      return {
        unknowns: n * n,
        samples: compression!.samples,
        rank: compression!.largestRank,
        "error estimate": compression!.errorEstimate!.toExponential(1),
        iterations: report.iterations,
        GB: gigabytes(factor),
        seconds: rounded(seconds.factor),
        "µs / unknown": Math.round((1e6 * seconds.factor) / (n * n)),
      };
    });
    rows.push(row);
  }
  console.table(rows);
}
