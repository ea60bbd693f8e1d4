import { describeFailure, type Report } from "../solvers/report.js";

/** A solve did not reach its residual. `report.status` tells a singular system from a slow one. */
export class ConvergenceError extends Error {
  override readonly name: string = "ConvergenceError";

  /** @param x The best that was found, in the form of a solution. It is not one. */
  constructor(
    readonly report: Report,
    readonly x: unknown,
  ) {
    super(describeFailure(report));
  }
}
