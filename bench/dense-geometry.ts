/** Which dense method suits which geometry, on one thread: seconds to factor, megabytes, and iterations to 1e-10. */
import type { DenseInput, FactorizeOptions } from "../index.js";
import { randomNormal, seededRandom } from "../matrix/random.js";
import { gallery, gigabytes, withFactor } from "./skeleton.support.js";

type Method = NonNullable<FactorizeOptions["method"]>;

const SIZE = 16_384;
const FROM_ENTRIES: readonly Method[] = ["hss", "rs-s", "rs-ws"];
const FROM_PRODUCTS: readonly Method[] = ["hbs", "rsrs"];

function points(
  columns: number,
  coordinate: (point: number, axis: number) => number,
): { rows: number; columns: number; values: Float64Array } {
  return {
    rows: SIZE,
    columns,
    values: new Float64Array(SIZE * columns).map((_, at) => coordinate(at % SIZE, Math.floor(at / SIZE))),
  };
}

function petal(point: number, axis: number): number {
  const angle = (2 * Math.PI * point) / SIZE;
  return 0.3 * (1 + 0.3 * Math.cos(5 * angle)) * (axis === 0 ? Math.cos(angle) : Math.sin(angle));
}

function matern(dimension: number): DenseInput {
  return { kind: "kernel", kernel: "matern", length: 0.1, nugget: 0.01, coords: points(dimension, seededRandom(1)) };
}

const CASES: readonly [name: string, a: DenseInput, tol: number, methods: readonly Method[]][] = [
  ["line, Toeplitz", gallery(`toeplitz-qchem,n=${SIZE}`), 1e-8, [...FROM_ENTRIES, ...FROM_PRODUCTS]],
  ["line, Matérn", matern(1), 1e-8, FROM_ENTRIES],
  ["curve, Laplace", { kind: "kernel", kernel: "laplace", nugget: 2, coords: points(2, petal) }, 1e-6, FROM_ENTRIES],
  ["plane, Matérn", matern(2), 1e-6, FROM_ENTRIES],
  ["square, 128^2", gallery("square,n=128"), 1e-6, FROM_ENTRIES],
  ["slab, 128^2", gallery("slab-schur,n=128"), 1e-6, FROM_PRODUCTS],
  ["sphere, 8,000", gallery("sphere,n=20"), 1e-3, FROM_ENTRIES],
  ["cube, 20^3", gallery("cube,n=20"), 1e-3, FROM_ENTRIES],
];

export default async function (): Promise<void> {
  for (const [name, a, tol, methods] of CASES) {
    const results = [];
    for (const method of methods) {
      const result = await withFactor(a, { method, tol }, async (factor) => {
        const { seconds, rows } = factor.report;
        const iterations = await factor.solve(await factor.multiply(randomNormal(rows, 1)), { maxIterations: 40 }).then(
          ({ report }) => String(report.iterations),
          () => "over 40",
        );
        return `${seconds.factor.toFixed(2)} s, ${(1e3 * gigabytes(factor)).toFixed(0)} MB, ${iterations}`;
      });
      results.push(`${method}: ${result}`);
    }
    console.log(`${name}, tol ${tol.toExponential()}`.padEnd(26) + results.join(" | "));
  }
}
