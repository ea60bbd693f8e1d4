import type { Report } from "../solvers/common/report.js";
import { describeFailure } from "../solvers/driver/failure.js";
import type { SolutionOf, Vectors } from "./api.js";

/** A solve did not reach its residual. `report.status` tells a singular system from a slow one. */
export class ConvergenceError extends Error {
  override readonly name: string = "ConvergenceError";

  /** @param x The best that was found, in the form of a solution. It is not one. */
  constructor(
    readonly report: Report,
    readonly x: SolutionOf<Vectors>,
  ) {
    super(describeFailure(report));
  }
}
