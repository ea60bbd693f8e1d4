/** From what the threads answer to what the caller gets. */
import { isSolved, type RankReport } from "../solvers/common/report.js";
import type { JobReport } from "../solvers/driver/session.js";
import type { Solution, SolutionOf, Vectors } from "./api.js";
import { ConvergenceError } from "./convergence-error.js";
import type { Reply } from "./pool.js";
import type * as program from "./program.js";
import { exportSolution } from "./vectors.js";

/** `ofInput` are the warnings on the matrix as it was given. */
export function completeReport<R extends JobReport>(
  report: R,
  { ranks, warnings }: Reply<unknown>,
  ofInput: readonly string[] = [],
): R & { ranks: readonly RankReport[] } {
  return { ...report, ranks, warnings: [...ofInput, ...warnings, ...report.warnings] };
}

export async function toSolution<B extends Vectors>(
  reply: Reply<program.Solved>,
  b: B,
  ofInput: readonly string[],
): Promise<Solution<SolutionOf<B>>> {
  const report = completeReport(reply.value.report, reply, ofInput);
  const x = await exportSolution(reply.value.x, b);
  if (!isSolved(report.status)) throw new ConvergenceError(report, x);
  return { x, report };
}
