#!/usr/bin/env node
/** The `spandrel` command. Each command registers itself here, and imports its heavy parts only when it runs. */
import { Command, CommanderError } from "commander";
import { DiskFullError, InputError } from "../matrix/errors.js";
import { register as registerAgent } from "./commands/agent.js";
import { register as registerConvert } from "./commands/convert.js";
import { register as registerInfo } from "./commands/info.js";
import { register as registerLaunch } from "./commands/launch.js";
import { register as registerRun } from "./commands/run.js";
import { register as registerSolve } from "./commands/solve.js";
import { register as registerWorker } from "./commands/worker.js";
import { register as registerTrace } from "./commands/trace.js";
import { version } from "./installation.js";
import { JobError } from "./job-error.js";

const JOB_FAILED = 1;
const BAD_INPUT = 2;

/** Says what went wrong, and returns the exit code. */
function explain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT; // It has spoken already.
  if (error instanceof InputError) {
    console.error(`error: ${error.message}`);
    return error instanceof DiskFullError ? JOB_FAILED : BAD_INPUT;
  }
  if (error instanceof JobError) {
    console.error(`error: ${error.message}`);
    if (error.programStack !== undefined) console.error(error.programStack);
  } else {
    console.error("error: a fault in spandrel itself:", error);
  }
  return JOB_FAILED;
}

// A reader that has seen enough, such as `head`, is no failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

const program = new Command("spandrel")
  .description("Hierarchical sparse solvers on a distributed task-graph runtime")
  .version(version())
  .exitOverride();

registerSolve(program);
registerInfo(program);
registerConvert(program);
registerRun(program);
registerTrace(program);
registerLaunch(program);
registerWorker(program);
registerAgent(program);

// The process ends by itself, not by process.exit, so that its output is flushed whole.
try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = explain(error);
}
