/** The launcher's hold on one rank, which lives either in a child process or in the launcher's own. */
import { type ChildProcess, fork } from "node:child_process";
import type { Command, RankSettings, Report } from "../runtime/host/protocol.js";
import type { Rank } from "../runtime/host/rank.js";
import { childStdio } from "./descriptors.js";
import type { ChildCommand, ChildReport } from "./rank-process.js";

export const HEARTBEAT_MILLISECONDS = 1000;
const BEATS_TO_MISS = 20;

export interface RankHandle {
  send(command: Command): void;
  /** Called at each heartbeat while the cluster is busy. */
  checkPulse(): void;
  /** A child is killed before this returns; the promise waits until the rank is gone. */
  stop(): Promise<void>;
}

type Listener = (report: Report) => void;

export class ChildRank implements RankHandle {
  private readonly child: ChildProcess;
  private readonly gone: Promise<void>;
  private beatsMissed = 0;

  constructor(
    settings: RankSettings,
    private readonly listener: Listener,
    descriptors: readonly number[] = [],
  ) {
    const child = (this.child = fork(new URL("./rank-process.js", import.meta.url), [JSON.stringify(settings)], {
      execArgv: [], // The caller's flags, such as -e or --test, would make the child run something else.
      serialization: "advanced",
      stdio: childStdio(descriptors),
    }));
    child.on("message", (report: ChildReport) => {
      this.beatsMissed = 0;
      if (report.type !== "pong") listener(report);
    });
    this.gone = new Promise((resolve) => {
      const lose = (message: string): void => {
        listener({ type: "lost", message });
        resolve();
      };
      child.on("error", (error) => lose(`its process could not be started: ${error.message}`));
      child.on("exit", (code, signal) => {
        const cause = signal === null ? `exited with code ${code}` : `was killed by ${signal}`;
        const hint = signal === "SIGKILL" ? "; the system does that when it runs out of memory" : "";
        lose(`its process (${child.pid}) ${cause}${hint}`);
      });
    });
    child.unref();
    child.channel?.unref();
  }

  send(command: ChildCommand): void {
    if (this.child.connected) this.child.send(command, () => {}); // If the child is gone, "exit" follows.
  }

  /** Silence is counted in our own beats, not in seconds, so time in which the launcher stood still does not count. */
  checkPulse(): void {
    if (++this.beatsMissed <= BEATS_TO_MISS) return this.send({ type: "ping" });
    const seconds = (BEATS_TO_MISS * HEARTBEAT_MILLISECONDS) / 1000;
    this.listener({ type: "lost", message: `its process (${this.child.pid}) has not answered for ${seconds} s` });
  }

  stop(): Promise<void> {
    this.child.ref();
    this.child.kill("SIGKILL");
    return this.gone;
  }
}

export class HostedRank implements RankHandle {
  private rank?: Rank;
  private readonly loaded: Promise<void>;

  constructor(settings: RankSettings, listener: Listener) {
    this.loaded = import("../runtime/host/rank.js")
      .then(({ Rank }) => void (this.rank = new Rank(settings, listener)))
      .catch((error: Error) => listener({ type: "failed", message: error.message }));
  }

  send(command: Command): void {
    this.rank?.obey(command);
  }

  /** It shares the launcher's fate. */
  checkPulse(): void {}

  async stop(): Promise<void> {
    await this.loaded;
    await this.rank?.stop();
    this.rank = undefined;
  }
}
