/** The options of every command that starts a job. They parse to `JobOptions`, which `runJob` takes. */
import { type Command, Option } from "commander";
import { InputError } from "../../matrix/errors.js";
import { addBatchOptions } from "../batch/options.js";
import { checkCount, LOG_LEVELS, MAX_RANKS, MAX_THREADS } from "../layout.js";

export type { JobOptions as LayoutOptions } from "../job.js";

const MAX_RETRIES = 100;

function countParser(flag: string, limit: number): (text: string) => number {
  return (text) => checkCount(`${flag} '${text}'`, /^\d+$/.test(text) ? Number(text) : NaN, limit);
}

function parseRetries(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_RETRIES) return Number(text);
  throw new InputError(`--retries '${text}' must be a whole number from 0 to the limit of ${MAX_RETRIES}`);
}

/** Those that do not depend on where the ranks run. */
export function addCommonOptions(command: Command): Command {
  return command
    .option("--retries <count>", "start again this often after a lost rank or host (default: 0)", parseRetries)
    .addOption(new Option("--log-level <level>", "the least level that is logged").choices(LOG_LEVELS).default("info"))
    .option("--log-file <file>", "append the log to a file, as JSON lines")
    .option("--trace <folder>", "record every task and message, for `spandrel trace`");
}

export function addLayoutOptions(command: Command): Command {
  command
    .option("--ranks <count>", `processes, at most ${MAX_RANKS} (default: 1)`, countParser("--ranks", MAX_RANKS))
    .option(
      "--threads <count>",
      `threads of each rank, at most ${MAX_THREADS} (default: the cores, shared among the ranks)`,
      countParser("--threads", MAX_THREADS),
    );
  return addBatchOptions(addCommonOptions(command));
}
