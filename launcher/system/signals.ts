/**
 * Node answers SIGUSR1 by opening a debugger's port, which lets every user of the host run code as this one. But
 * `sbatch --signal` commonly sends it to announce the time limit, and mpirun passes it on to all tasks.
 */
export function ignoreDebuggerSignal(): void {
  process.on("SIGUSR1", () => {});
}
