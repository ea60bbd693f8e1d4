import type { Monitor } from "../common/monitor.js";
import { readFactor } from "../store/saved-factor.js";
import type { Solver } from "./solver.js";
import { Session } from "./sparse-session.js";

/** Takes up a saved factor, on any number of ranks. All the time that it takes counts as reading. */
export async function loadSolver(monitor: Monitor, path: string): Promise<Solver> {
  const [before, started] = [{ ...monitor.seconds }, performance.now()];
  const solver = await readFactor(monitor.job, path, async (kind, reader): Promise<Solver> =>
    (kind === "dense" ? (await import("./dense-session.js")).DenseSession : Session).load(monitor, reader),
  );
  Object.assign(monitor.seconds, before, { read: before.read + (performance.now() - started) / 1000 });
  return solver;
}
