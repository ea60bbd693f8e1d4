/** The check of an answer against the given matrix, by a product of its own and never by the factor's. */
import { frobeniusNorm } from "../../matrix/sparse.js";
import type { Job } from "../../runtime/index.js";
import { columnRange } from "../blocks/views.js";
import { kernelsOf } from "../blocks/workspace.js";
import { columnOf } from "../distributed/vector.js";
import { LARGEST_ROUNDING_RESIDUAL, ROUNDING_BACKWARD_ERROR, type Status } from "../report.js";
import { fillRandom, FirstSeed, withColumns } from "./columns.js";
import type { Columns } from "./method.js";
import type { DenseOperator } from "./operator.js";

/** How far above rtol the backward error of the equilibrated equations may be. */
const UNEVENNESS = 100;
/** Random vectors that share the product. They show the length of each row, and start the power method for |A|. */
const PROBES = 3;
const POWER_STEPS = 4;

interface Measure {
  /** |b - Ax| / |b| */
  readonly residual: number;
  /** |b - Ax| / (|A| |x| + |b|). |A| is estimated from below, so this errs on the large side. */
  readonly backwardError: number;
}

/** Of the worst column. */
export interface Verdict extends Measure {
  /** Undefined where the answer is not good enough. */
  readonly status?: Status;
  /** Whether some equations of small scale stay far from satisfied, though the residual hides it. */
  readonly uneven: boolean;
  readonly matrixNorm: number;
}

function norm(values: Float64Array): number {
  const result = frobeniusNorm({ rows: values.length, columns: 1, values });
  return result < Infinity ? result : Infinity;
}

function ratio(part: number, whole: number): number {
  return part === 0 ? 0 : part < Infinity ? part / whole : Infinity;
}

/** Overwrites `product`. `rowSizes` are within a small factor of the rows' lengths. */
function normsOf(
  b: Float64Array,
  x: Float64Array,
  product: Float64Array,
  rowSizes: Float64Array,
): Record<"r" | "b" | "x" | "even", number> {
  for (let i = 0; i < b.length; i++) product[i] = b[i] - product[i];
  const norms = { r: norm(product), b: norm(b), x: norm(x) };
  // A row's length times |x| bounds its product with x.
  for (let i = 0; i < b.length; i++) product[i] = ratio(Math.abs(product[i]), rowSizes[i] * norms.x + Math.abs(b[i]));
  return { ...norms, even: norm(product) / Math.sqrt(b.length) };
}

export function checkAnswer(job: Job, a: DenseOperator, b: Columns, x: Columns, rtol: number): Verdict {
  return withColumns(job, x.rows, x.columns + PROBES, 2, ([from, to]) => {
    const [probes, images] = [from, to].map((block) =>
      Array.from({ length: PROBES }, (_, k) => columnOf(job, block, x.columns + k)),
    );
    const [[probe], [image]] = [probes, images];
    fillRandom(job, columnRange(from, x.columns, PROBES), FirstSeed.check);
    job.once(() => kernelsOf(job).copy("N", x, columnRange(from, 0, x.columns)));
    a.multiply(job, "N", from, to);
    const norms = job.once(() => {
      const rowSizes = new Float64Array(x.rows);
      for (const column of images) for (let i = 0; i < x.rows; i++) rowSizes[i] += Math.abs(column[i]) / PROBES;
      return Array.from({ length: x.columns }, (_, c) =>
        normsOf(columnOf(job, b, c), columnOf(job, x, c), columnOf(job, to, c), rowSizes),
      );
    });

    const gain = (): number => job.once(() => ratio(norm(image), norm(probe)));
    let size = gain();
    const measures = (): Measure[] =>
      norms.map(({ r, b, x }) => ({
        residual: ratio(r, b),
        backwardError: ratio(r, (size < Infinity ? size : 0) * x + b),
      }));
    const above = (): Measure[] => measures().filter(({ residual }) => !(residual <= rtol));
    const isAtFloor = ({ backwardError }: Measure): boolean => backwardError <= ROUNDING_BACKWARD_ERROR;
    // A better estimate is sought only where it could change the verdict.
    for (let step = 1; step <= POWER_STEPS && size > 0 && size < Infinity && !above().every(isAtFloor); step++) {
      job.once(() => image.forEach((value, i) => (probe[i] = value / size)));
      a.multiply(job, step % 2 === 1 ? "T" : "N", columnRange(from, x.columns, 1), columnRange(to, x.columns, 1));
      size = Math.max(size, gain());
    }

    const isLimited = above().every((measure) => isAtFloor(measure) && measure.residual <= LARGEST_ROUNDING_RESIDUAL);
    return {
      status: above().length === 0 ? "converged" : isLimited ? "rounding-limited" : undefined,
      residual: Math.max(...measures().map((measure) => measure.residual)),
      backwardError: Math.max(...measures().map((measure) => measure.backwardError)),
      uneven: norms.some(({ even }) => even > UNEVENNESS * Math.max(rtol, Number.EPSILON)),
      matrixNorm: size,
    };
  });
}
