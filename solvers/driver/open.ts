import type { SolverOptions } from "../common/api.js";
import type { Monitor } from "../common/monitor.js";
import type { SessionOptions } from "../common/options.js";
import type { Given } from "../prepare/given.js";
import type { DenseGiven } from "./dense/given.js";
import type { Solver } from "./solver.js";
import { Session } from "./sparse-session.js";

/** Rank 0 has the system, of either kind. */
export async function openSolver(
  monitor: Monitor,
  given: Given | DenseGiven | undefined,
  options: SolverOptions,
): Promise<Solver> {
  if (monitor.job.broadcast(given && "source" in given)) {
    return (await import("./dense-session.js")).DenseSession.open(monitor, given as DenseGiven | undefined, options);
  }
  return Session.open(monitor, given as Given | undefined, options as SessionOptions);
}
