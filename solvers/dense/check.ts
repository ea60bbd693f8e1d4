/** The check of an answer against the given matrix, by a product of its own and never by the factor's. */
import { fillNormal } from "../../matrix/random.js";
import { frobeniusNorm } from "../../matrix/sparse.js";
import type { Job } from "../../runtime/index.js";
import { columnOf } from "../distributed/vector.js";
import { kernelsOf } from "../levels/context.js";
import { ROUNDING_BACKWARD_ERROR, type Status } from "../report.js";
import { columnRange, withColumns } from "./columns.js";
import type { Columns } from "./method.js";
import type { DenseOperator } from "./operator.js";

const LARGEST_ROUNDING_RESIDUAL = 1e-6;
const POWER_STEPS = 4;
const PROBE_SEED = 2 ** 41;

export interface Verdict {
  /** Undefined where the answer is not good enough. */
  readonly status?: Status;
  /** |b - Ax| / |b|, of the worst column. */
  readonly residual: number;
  /** |b - Ax| / (|A| |x| + |b|), likewise. |A| is estimated from below, so this errs on the large side. */
  readonly backwardError: number;
  /** That estimate. */
  readonly matrixNorm: number;
}

type Measure = Pick<Verdict, "residual" | "backwardError">;

function norm(values: Float64Array): number {
  return values.every(Number.isFinite) ? frobeniusNorm({ rows: values.length, columns: 1, values }) : Infinity;
}

function ratio(part: number, whole: number): number {
  return part === 0 ? 0 : part < Infinity ? part / whole : Infinity;
}

/** One column more in the product is a step of the power method, for |A|. More follow only where they could matter. */
export function checkAnswer(job: Job, a: DenseOperator, b: Columns, x: Columns, rtol: number): Verdict {
  return withColumns(job, x.rows, x.columns + 1, 2, ([from, to]) => {
    const [probe, image] = [from, to].map((block) => columnOf(job, block, x.columns));
    job.once(() => {
      kernelsOf(job).copy("N", x, columnRange(from, 0, x.columns));
      // Half smooth and half rough, as a largest singular vector is often one or the other.
      fillNormal(probe, PROBE_SEED).forEach((value, i) => (probe[i] = value + 1));
    });
    a.multiply(job, "N", from, to);
    const norms = job.once(() =>
      Array.from({ length: x.columns }, (_, c) => {
        const [given, product] = [b, to].map((block) => columnOf(job, block, c));
        return { r: norm(given.map((value, i) => value - product[i])), b: norm(given), x: norm(columnOf(job, x, c)) };
      }),
    );
    const gain = (): number => job.once(() => ratio(norm(image), norm(probe)));
    let size = gain();
    const measures = (): Measure[] =>
      norms.map(({ r, b, x }) => ({
        residual: ratio(r, b),
        backwardError: ratio(r, (size < Infinity ? size : 0) * x + b),
      }));
    const above = (): Measure[] => measures().filter(({ residual }) => !(residual <= rtol));
    const isAtFloor = ({ backwardError }: Measure): boolean => backwardError <= ROUNDING_BACKWARD_ERROR;

    for (let step = 1; step <= POWER_STEPS && size > 0 && size < Infinity && !above().every(isAtFloor); step++) {
      job.once(() => image.forEach((value, i) => (probe[i] = value / size)));
      a.multiply(job, step % 2 === 1 ? "T" : "N", columnRange(from, x.columns, 1), columnRange(to, x.columns, 1));
      size = Math.max(size, gain());
    }
    const isLimited = above().every((measure) => isAtFloor(measure) && measure.residual <= LARGEST_ROUNDING_RESIDUAL);
    return {
      status: above().length === 0 ? "converged" : isLimited ? "rounding-limited" : undefined,
      matrixNorm: size,
      residual: Math.max(...measures().map((measure) => measure.residual)),
      backwardError: Math.max(...measures().map((measure) => measure.backwardError)),
    };
  });
}
