import type { Progress } from "../../solvers/common/report.js";

const REDRAW_MILLISECONDS = 100;
const BAR_WIDTH = 20;

export interface ProgressDisplay {
  update(progress: Progress): void;
  stop(): void;
}

function describe(progress: Progress): string {
  switch (progress.phase) {
    case "read":
      return "reading";
    case "partition":
      return "partitioning";
    case "factor": {
      const bar = "#".repeat(Math.round((BAR_WIDTH * progress.level) / progress.levels)).padEnd(BAR_WIDTH, ".");
      return `factoring${progress.tol === undefined ? "" : ` at tol ${progress.tol}`}  [${bar}]  ${progress.level} of ${progress.levels} levels`;
    }
    case "sample":
      return `compressing with ${progress.samples} samples`;
    case "solve":
      return `iteration ${progress.iteration}, residual ${progress.residual.toExponential(1)}`;
    case "write":
      return "writing";
  }
}

/** A line that is redrawn on a terminal and cleared at the end. Anything else gets nothing. */
export async function showProgress(stream: NodeJS.WriteStream): Promise<ProgressDisplay> {
  if (!stream.isTTY || process.env.TERM === "dumb") return { update() {}, stop() {} };
  const { createLogUpdate } = await import("log-update");
  const line = createLogUpdate(stream, { showCursor: true });
  const started = performance.now();
  let text = "starting";
  const draw = (): void => line(`${((performance.now() - started) / 1000).toFixed(1).padStart(6)} s  ${text}`);
  const timer = setInterval(draw, REDRAW_MILLISECONDS);
  return {
    update(progress) {
      text = describe(progress);
    },
    stop() {
      clearInterval(timer);
      line.clear();
    },
  };
}
