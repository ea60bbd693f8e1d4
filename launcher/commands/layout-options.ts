/** The options of every command that starts a job. They parse to `LayoutOptions`, which `Cluster.start` takes. */
import { type Command, Option } from "commander";
import { checkCount, LOG_LEVELS, MAX_RANKS, MAX_THREADS } from "../layout.js";

export type { LayoutOptions } from "../layout.js";

function countParser(flag: string, limit: number): (text: string) => number {
  return (text) => checkCount(`${flag} '${text}'`, /^\d+$/.test(text) ? Number(text) : NaN, limit);
}

export function addLayoutOptions(command: Command): Command {
  return command
    .option("--ranks <count>", `processes, at most ${MAX_RANKS}`, countParser("--ranks", MAX_RANKS), 1)
    .option(
      "--threads <count>",
      `threads of each rank, at most ${MAX_THREADS} (default: the cores, shared among the ranks)`,
      countParser("--threads", MAX_THREADS),
    )
    .addOption(new Option("--log-level <level>", "the least level that is logged").choices(LOG_LEVELS).default("info"))
    .option("--log-file <file>", "append the log to a file, as JSON lines");
}
