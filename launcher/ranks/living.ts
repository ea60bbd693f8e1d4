/** The clusters of this process, which must not outlive it. */
import { JobError } from "../system/job-error.js";
import { beforeEndingSignal } from "../system/signals.js";

interface Closable {
  close(reason?: JobError): Promise<void>;
}

const living = new Set<Closable>();
let leaveSignals: (() => void) | undefined;

function closeAll(reason?: JobError): void {
  for (const cluster of living) void cluster.close(reason);
}

function onExit(): void {
  closeAll();
}

/** Has the cluster closed when this process exits, until the function that is returned is called. */
export function closeAtExit(cluster: Closable): () => void {
  if (living.size === 0) process.on("exit", onExit);
  living.add(cluster);
  return () => {
    living.delete(cluster);
    if (living.size === 0) process.off("exit", onExit);
  };
}

/**
 * For a command: a signal first ends the ranks, even those that are frozen or too young to notice their launcher's
 * end, and then takes its usual course.
 */
export function closeAllOnSignals(): void {
  leaveSignals ??= beforeEndingSignal((signal) => closeAll(new JobError(`the launcher got ${signal}`, 0)));
}
