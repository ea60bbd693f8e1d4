const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Such a signal first has `cleanUp` called, and then takes its usual course. The function returned undoes that. */
export function beforeEndingSignal(cleanUp: (signal: NodeJS.Signals) => void): () => void {
  const listener = (signal: NodeJS.Signals): void => {
    cleanUp(signal);
    process.kill(process.pid, signal);
  };
  for (const signal of ENDING_SIGNALS) process.once(signal, listener);
  return () => ENDING_SIGNALS.forEach((signal) => process.off(signal, listener));
}

/**
 * Node answers SIGUSR1 by opening a debugger's port, which lets every user of the host run code as this one. But
 * `sbatch --signal` commonly sends it to announce the time limit, and mpirun passes it on to all tasks.
 */
export function ignoreDebuggerSignal(): void {
  if (process.listenerCount("SIGUSR1") === 0) process.on("SIGUSR1", () => {});
}
