import { fork } from "node:child_process";
import { mustBuildKernels, type KernelSet } from "../../kernels/index.js";
import { InputError } from "../../matrix/errors.js";
import { prepareKernelsGuarded } from "./kernels-build.js";
import type { BuildOutcome } from "./kernels-process.js";

/** Longer than it takes to find that there is no compiler. */
const NOTICE_MILLISECONDS = 1000;

export interface ReadyKernels {
  readonly name: KernelSet;
  /** What the user should be warned of. */
  readonly warnings: string[];
}

/** Shared by all callers, so that a process compiles at most once. Undefined if the builder itself was lost. */
let building: Promise<BuildOutcome | undefined> | undefined;

function buildApart(): Promise<BuildOutcome | undefined> {
  return new Promise((resolve) => {
    let outcome: BuildOutcome | undefined;
    fork(new URL("./kernels-process.js", import.meta.url), { execArgv: [], detached: true, stdio: "ignore" })
      .on("message", (message: BuildOutcome) => (outcome = message))
      .on("error", () => resolve(undefined))
      .on("close", () => resolve(outcome));
  });
}

/** Builds the native kernels before any rank looks for them. `onLongBuild` is called once the compiler is at work. */
export async function readyKernels(onLongBuild?: () => void): Promise<ReadyKernels> {
  let notice: NodeJS.Timeout | undefined;
  try {
    const mustBuild = mustBuildKernels();
    if (mustBuild && onLongBuild) notice = setTimeout(onLongBuild, NOTICE_MILLISECONDS);
    const outcome = (mustBuild ? await (building ??= buildApart()) : undefined) ?? (await prepareKernelsGuarded());
    if ("refusal" in outcome) throw new InputError(outcome.refusal);
    return { name: outcome.name, warnings: outcome.warning === undefined ? [] : [outcome.warning] };
  } catch (error) {
    // The environment asks for a set of kernels that is not to be had.
    throw error instanceof RangeError ? new InputError(error.message) : error;
  } finally {
    clearTimeout(notice);
  }
}
