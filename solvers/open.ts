import type { SolverOptions } from "./api.js";
import type { DenseGiven } from "./dense/given.js";
import type { Monitor } from "./monitor.js";
import type { SessionOptions } from "./options.js";
import { Session } from "./session.js";
import type { Solver } from "./solver.js";
import type { Given } from "./system.js";

/** Rank 0 has the system, of either kind. */
export async function openSolver(
  monitor: Monitor,
  given: Given | DenseGiven | undefined,
  options: SolverOptions,
): Promise<Solver> {
  if (monitor.job.broadcast(given && "source" in given)) {
    return (await import("./dense/session.js")).DenseSession.open(monitor, given as DenseGiven | undefined, options);
  }
  return Session.open(monitor, given as Given | undefined, options as SessionOptions);
}
