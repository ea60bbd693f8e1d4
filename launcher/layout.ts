/** How a job is spread over processes and threads. */
import { availableParallelism } from "node:os";
import { InputError } from "../matrix/errors.js";

export const MAX_RANKS = 64;
export const MAX_THREADS = 256;
export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;

export interface LayoutOptions {
  ranks: number;
  /** For each rank. By default, the host's cores are shared among the ranks. */
  threads?: number;
  logLevel?: (typeof LOG_LEVELS)[number];
  /** Logs are appended to this file as JSON lines, in place of standard error. */
  logFile?: string;
  /** The folder that gets a trace of the job. */
  trace?: string;
}

export function checkCount(name: string, value: number, limit: number): number {
  if (Number.isInteger(value) && value >= 1 && value <= limit) return value;
  throw new InputError(`${name} must be a whole number from 1 to the limit of ${limit}`);
}

export function defaultThreads(ranks: number): number {
  return Math.min(MAX_THREADS, Math.max(1, Math.floor(availableParallelism() / ranks)));
}
