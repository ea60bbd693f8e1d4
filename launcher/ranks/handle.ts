/** The launcher's hold on one rank, wherever that lives. */
import type { Command, RankSettings, Report } from "../../runtime/control/protocol.js";
import type { Leftovers } from "../system/leftovers.js";

export type Listener = (report: Report) => void;

export interface RankHandle {
  send(command: Command): void;
  /** Called at each heartbeat while the cluster is busy. */
  checkPulse(): void;
  /** A child is killed before this returns; the promise waits until the rank is gone. */
  stop(): Promise<void>;
}

/** A place for one rank on some host. */
export interface Seat {
  readonly host: string;
  readonly address?: string;
  readonly threads: number;
  start(settings: RankSettings, listener: Listener): RankHandle;
}

/** A report of an unfinished file ends with the rank's parent, which is on the file's host. All others pass. */
export function notingDrafts(rank: RankHandle, drafts: Leftovers, listener: Listener): Listener {
  return (report) => {
    if (report.type !== "draft") return listener(report);
    drafts.add(report.path);
    rank.send({ type: "written", thread: report.thread });
  };
}
