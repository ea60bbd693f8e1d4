/** HIF on the three examples of Li and Ying (2017), at their tolerances. */
import { factorize, readMatrix } from "../index.js";
import { randomNormal } from "../matrix/random.js";
import { multiply } from "../matrix/sparse.js";
import { minus, norm } from "./figures.support.js";

const EXAMPLES = { periodic3d: 1e-3, "periodic-contrast3d": 1e-5, checkerboard3d: 1e-4 };
const SIZES = [32, 64];
/** The paper's root is what the eight children of an octree's root leave. */
const OCTANTS = 8;

async function measure(name: keyof typeof EXAMPLES, n: number): Promise<Record<string, string | number>> {
  const [a, tol] = [await readMatrix(`gallery:${name},n=${n}`), EXAMPLES[name]];
  const [x, b] = [randomNormal(a.rows, 1), new Float64Array(a.rows)];
  multiply(a, x, b);
  const factor = await factorize(a, { method: "hif", tol, threads: 1 });
  try {
    const applied = await factor.applyInverse(b);
    const { report } = await factor.solve(b, { rtol: 1e-12 });
    return {
      problem: `${name},n=${n}`,
      tol,
      "solve error": (norm(minus(applied, x)) / norm(x)).toExponential(1),
      iterations: report.iterations,
      root: report.levels.find(({ domains }) => domains === OCTANTS)!.remaining,
      "factor GB": Number(((8 * report.factorEntries) / 1e9).toFixed(3)),
    };
  } finally {
    await factor.close();
  }
}

export default async function (): Promise<void> {
  const rows = [];
  for (const name of Object.keys(EXAMPLES) as (keyof typeof EXAMPLES)[]) {
    for (const n of SIZES) rows.push(await measure(name, n));
  }
  console.table(rows);
}
