/** Builds the native kernels, as the leader of a process group, so that the compilers can be ended with the launcher. */
import { prepareKernelsGuarded } from "./kernels-build.js";

export type BuildOutcome = Awaited<ReturnType<typeof prepareKernelsGuarded>> | { refusal: string };

const REPEAT_MILLISECONDS = 50;

/** This process stays, to see the build fail and remove its work folder. A compiler may yet start, hence the repeats. */
function endCompilers(): void {
  process.on("SIGTERM", () => {});
  setInterval(() => process.kill(-process.pid, "SIGTERM"), REPEAT_MILLISECONDS).unref();
}

if (process.connected) {
  process.on("disconnect", endCompilers);
  const outcome: BuildOutcome = await prepareKernelsGuarded().catch((error: Error) => ({ refusal: error.message }));
  process.off("disconnect", endCompilers);
  process.send!(outcome, undefined, undefined, () => {});
}
