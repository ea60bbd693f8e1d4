/** Factors with a checkpoint, and is cancelled at the end of the second level. */
import { readSystem } from "../../../dist/matrix/read.js";
import { Cancelled, Monitor } from "../../../dist/solvers/monitor.js";
import { Session } from "../../../dist/solvers/session.js";

export default async function interrupt(job, { name, options }) {
  const given = job.rank === 0 ? await readSystem(name) : undefined;
  const session = await Session.open(new Monitor(job), given, options);
  // It is asked before the partition, before the first level, and after each level.
  let asked = 0;
  try {
    session.factorize(new Monitor(job, () => ++asked > 3));
  } catch (error) {
    if (!(error instanceof Cancelled)) throw error;
  }
}
