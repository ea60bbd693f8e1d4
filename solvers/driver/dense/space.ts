import type { Job } from "../../../runtime/index.js";
import type { Columns } from "../../dense/method.js";
import { allocateVector, columnOf, freeVectors } from "../../distributed/vector.js";
import type { Scalars, Space } from "../../krylov/space.js";

const ROWS_A_TASK = 2 ** 14;

/** Every rank does all the arithmetic on its own copy. It is little beside a dense product, and needs no messages. */
export class WholeSpace implements Space<Columns> {
  private readonly live: Set<Columns> = new Set();

  constructor(
    private readonly job: Job,
    private readonly rows: number,
    private readonly columns: number,
  ) {}

  create(): Columns {
    const vector = allocateVector(this.job, this.rows, this.columns);
    this.live.add(vector);
    return vector;
  }

  /** By default, all that are left. */
  release(vectors: readonly Columns[] = [...this.live]): void {
    for (const vector of vectors) this.live.delete(vector);
    freeVectors(this.job, vectors);
  }

  dots(xs: readonly Columns[], y: Columns): Scalars[] {
    const { job, rows, columns } = this;
    const all = job.once(() =>
      new Float64Array(xs.length * columns).map((_, k) => {
        const [left, right] = [xs[Math.floor(k / columns)], y].map((vector) => columnOf(job, vector, k % columns));
        let sum = 0;
        for (let i = 0; i < rows; i++) sum += left[i] * right[i];
        return sum;
      }),
    );
    return xs.map((_, k) => all.slice(k * columns, (k + 1) * columns));
  }

  combine(y: Columns, beta: Scalars | number, alphas: readonly (Scalars | number)[], xs: readonly Columns[]): void {
    const { job, rows, columns } = this;
    const pieces = Math.ceil(rows / ROWS_A_TASK);
    job.forEach("axpy", pieces * columns, (task) => {
      const [c, first] = [Math.floor(task / pieces), (task % pieces) * ROWS_A_TASK];
      const pieceOf = (vector: Columns): Float64Array => columnOf(job, vector, c).subarray(first, first + ROWS_A_TASK);
      const scalarOf = (scalars: Scalars | number): number => (typeof scalars === "number" ? scalars : scalars[c]);
      const [to, kept] = [pieceOf(y), scalarOf(beta)];
      if (kept === 0) to.fill(0);
      else if (kept !== 1) for (let i = 0; i < to.length; i++) to[i] *= kept;
      xs.forEach((x, k) => {
        const [from, alpha] = [pieceOf(x), scalarOf(alphas[k])];
        if (alpha !== 0) for (let i = 0; i < to.length; i++) to[i] += alpha * from[i];
      });
    });
  }
}
