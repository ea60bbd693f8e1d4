/** How strong skeletonization grows with the size of the unit square, on one thread. Linear growth reads 1. */
import { rounded } from "./figures.support.js";
import { gallery, gigabytes, withFactor } from "./skeleton.support.js";

const SIZES = [128, 256, 512];

export default async function (): Promise<void> {
  const rows = [];
  for (const method of ["rs-ws", "rs-s"] as const) {
    // The largest goes first, so that no size pays for touching fresh memory while another does not.
    await withFactor(gallery(`square,n=${SIZES.at(-1)}`), { method, tol: 1e-6 }, () => {});
    let last: { time: number; entries: number } | undefined;
    for (const n of SIZES) {
      const row = await withFactor(gallery(`square,n=${n}`), { method, tol: 1e-6 }, (factor) => {
        const { seconds, factorEntries, rows, compression } = factor.report;
        const each = { time: seconds.factor / rows, entries: factorEntries / rows };
        const growth = last && {
          "time growth": rounded(each.time / last.time),
          "factor growth": rounded(each.entries / last.entries),
        };
        last = each;
        const perUnknown = { "µs / unknown": rounded(1e6 * each.time), "entries / unknown": Math.round(each.entries) };
        return {
          method,
          n,
          rank: compression!.largestRank,
          seconds: rounded(seconds.factor),
          GB: gigabytes(factor),
          ...perUnknown,
          ...growth,
        };
      });
      rows.push(row);
    }
  }
  console.table(rows);
}
