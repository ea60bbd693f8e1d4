import { Cancelled, Monitor } from "../../../../dist/solvers/common/monitor.js";
import { Session } from "../../../../dist/solvers/driver/session.js";
import { scatterProblem } from "../../../../dist/solvers/prepare/problem.js";

/** Factors until a number of levels are done. */
export default async function stopAfter(job, { levels, options }, given) {
  const monitor = new Monitor(job);
  monitor.progress = ({ level }) => {
    if (level === levels) throw new Cancelled();
  };
  try {
    (await Session.open(monitor, scatterProblem(job, given), options)).factorize(monitor);
  } catch (error) {
    if (!(error instanceof Cancelled)) throw error;
  }
}
