/** A thread's log. Loading pino takes some 25 ms, so that waits for the first line that is to be written. */
import { createRequire } from "node:module";
import type { Logger, pino } from "pino";
import type { Log } from "../api.js";
import type { RankSettings } from "./protocol.js";

const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"] as const;

export function createLog({ logLevel, rank, host }: RankSettings, thread: number, write: (line: string) => void): Log {
  let logger: Logger | undefined;
  const open = (): Logger =>
    (createRequire(import.meta.url)("pino") as typeof pino)(
      { level: logLevel, base: { host, rank, thread } },
      { write },
    );
  const least = logLevel === "silent" ? Infinity : LEVELS.findIndex((level) => level === logLevel);
  const methods = LEVELS.map((level, severity) => [
    level,
    (...parts: Parameters<Logger["info"]>): void => {
      if (severity >= least) (logger ??= open())[level](...parts);
    },
  ]);
  return Object.fromEntries(methods) as Log;
}
