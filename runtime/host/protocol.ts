/** What a rank and whoever launched it say to each other. All of it survives a structured clone. */
import type { TraceCommand, TraceReport } from "../recording/collector.js";

export interface RankSettings {
  rank: number;
  ranks: number;
  threads: number;
  logLevel: string;
  isTraced?: boolean;
  /** The private folder of the job's sockets. A single rank needs none. */
  socketFolder?: string;
}

export interface RunRequest {
  /** The file URL of the program's module. */
  module: string;
  /** The export to call. */
  name: string;
  input: unknown;
  rootInput: unknown;
}

export interface RankStatistics {
  pid: number;
  tasks: number;
  peakBytes: number;
  bytesSent: number;
}

export type Stream = "stdout" | "stderr" | "log";

/** `written` answers an `output` report, and lets its thread go on. */
export type Command = { type: "run"; request: RunRequest } | { type: "written"; thread: number } | TraceCommand;

export type Report =
  | TraceReport
  | { type: "ready" }
  | { type: "done"; value: unknown; statistics: RankStatistics }
  | { type: "failed"; message: string; stack?: string }
  | { type: "lost"; message: string }
  | { type: "event"; event: unknown }
  | { type: "output"; thread: number; stream: Stream; data: string | Uint8Array };
