/** A rank in a child process. */
import { fork, type ChildProcess } from "node:child_process";
import { adviceOn, memoryLimit } from "../../machine/memory.js";
import type { RankSettings, Report } from "../../runtime/control/protocol.js";
import { childStdio } from "../system/descriptors.js";
import { allocatorSettings, engineFlags } from "../system/engine.js";
import { JobError } from "../system/job-error.js";
import { Leftovers } from "../system/leftovers.js";
import { notingDrafts, type Listener, type RankHandle } from "./handle.js";
import { BEATS_TO_MISS, inSeconds } from "./heartbeat.js";
import type { ChildCommand } from "./process.js";

export interface ChildOptions {
  /** Open files of this process that the rank gets too. */
  descriptors?: readonly number[];
  /** Admits it to the ranks on other hosts. */
  secret?: string;
  cwd?: string;
}

const REMEDIES: Record<string, string> = {
  EMFILE: "; use fewer ranks, or raise ulimit -n",
  EAGAIN: "; use fewer ranks, or raise ulimit -u",
  ENOMEM: "; the host is out of memory",
};

function failedStart({ code = "", message }: NodeJS.ErrnoException): string {
  return `its process could not be started (${message})${REMEDIES[code] ?? ""}`;
}

/** Node throws some failures, such as ENOMEM, and reports the others as events. */
function forkRank(settings: RankSettings, { descriptors = [], cwd }: ChildOptions): ChildProcess {
  try {
    return fork(new URL("./process.js", import.meta.url), [JSON.stringify(settings)], {
      execArgv: engineFlags(settings), // The caller's, such as -e or --test, would make the child run something else.
      cwd,
      env: { ...process.env, ...allocatorSettings(process.env), SPANDREL_SECRET: undefined },
      serialization: "advanced",
      stdio: childStdio(descriptors),
    });
  } catch (error) {
    throw new JobError(`rank ${settings.rank}: ${failedStart(error as Error)}`, settings.rank);
  }
}

export class ChildRank implements RankHandle {
  private readonly child: ChildProcess;
  private readonly gone: Promise<void>;
  private readonly drafts = new Leftovers();
  private beatsMissed = 0;

  constructor(
    settings: RankSettings,
    private readonly listener: Listener,
    options: ChildOptions = {},
  ) {
    const child = (this.child = forkRank(settings, options));
    const hear = notingDrafts(this, this.drafts, listener);
    child.on("message", (report: Report) => {
      this.beatsMissed = 0;
      hear(report);
    });
    this.gone = new Promise((resolve) => {
      const lose = (message: string): void => {
        this.drafts.remove();
        listener({ type: "lost", message });
        resolve();
      };
      child.on("error", (error) => lose(failedStart(error)));
      child.on("exit", (code, signal) => {
        const cause = signal === null ? `exited with code ${code}` : `was killed by ${signal}`;
        const hint =
          signal === "SIGKILL" ? `; the system does that when it runs out of memory${adviceOn(memoryLimit())}` : "";
        lose(`its process (${child.pid}) ${cause}${hint}`);
      });
    });
    this.send({ type: "start", secret: options.secret });
    child.unref();
    child.channel?.unref();
  }

  send(command: ChildCommand): void {
    if (this.child.connected) this.child.send(command, () => {}); // If the child is gone, "exit" follows.
  }

  checkPulse(): void {
    if (++this.beatsMissed <= BEATS_TO_MISS) return this.send({ type: "ping" });
    const seconds = inSeconds(BEATS_TO_MISS);
    this.listener({ type: "lost", message: `its process (${this.child.pid}) has not answered for ${seconds}` });
  }

  stop(): Promise<void> {
    this.child.ref();
    // Until it has reported a failed start, Node would send the signal to pid 0: to our whole process group.
    if (this.child.pid !== undefined) this.child.kill("SIGKILL");
    this.drafts.sweep(); // This process may be exiting, and never hear of the end.
    return this.gone;
  }
}
