/** A tall matrix that is scaled, partitioned and spread over the ranks, whether it came from rank 0 or lay in place. */
import type { Job } from "../../../runtime/index.js";
import type { Layout } from "../../distributed/layout.js";
import { Spread } from "../../distributed/spread.js";
import type { CellRows, RowPartition } from "./cell-rows.js";
import type { TallPartition } from "./distributed.js";

export interface RowDistribution {
  /** Whether the given matrix is tall, and so is factored rather than its transpose. */
  readonly isTall: boolean;
  readonly layout: Layout;
  readonly rows: Spread;
  readonly matrix: CellRows;
  /** By place. */
  readonly columnScale: Float64Array;
  readonly hasCappedRows: boolean;
  /** On rank 0, where it has those. */
  readonly rowWeights?: Float64Array;
  /** For the unknowns as they are given: on rank 0, or in place. */
  readonly solutionScale?: Float64Array;
  readonly whole?: RowPartition;
  readonly inPlace?: TallPartition;
  /** All ranks call it, and rank 0 gets the logarithm of what the scales multiply the determinant by. */
  readonly logOfScales: (job: Job) => number | undefined;
}

export function sumOfLogs(values: Float64Array, earlier: number = 0): number {
  return values.reduce((sum, value) => sum + Math.log(value), earlier);
}

/** Every cell has a term of each dense row. */
export function spreadOfRows(job: Job, { mapping }: Layout, places: Spread["places"], denseCount: number): Spread {
  const everyCell = Array.from(places.interiorSize.keys());
  return new Spread(job, mapping, places, [{ cells: everyCell, length: denseCount }]);
}
