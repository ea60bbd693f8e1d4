/** `spandrel run PROGRAM [args...]` runs a user's own task program. */
import { pathToFileURL } from "node:url";
import type { Command } from "commander";
import { addLayoutOptions, type LayoutOptions } from "./layout-options.js";

interface Options extends LayoutOptions {
  json?: boolean;
}

function asJson(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
}

async function run(path: string, args: string[], options: Options): Promise<void> {
  const { runJob } = await import("../job.js");
  const result = await runJob({ module: pathToFileURL(path).href, input: args }, options);
  if (result === undefined || !options.json) return;
  const { value, seconds, threads, ranks } = result;
  console.log(JSON.stringify({ value, seconds, threads, ranks }, asJson));
}

export function register(program: Command): void {
  const command = program
    .command("run")
    .description("run your own task program")
    .argument("<program>", "a JavaScript module whose default export is the program")
    .argument("[args...]", "the program's arguments; put -- before any that start with a dash");
  addLayoutOptions(command)
    .option("--json", "print the program's result and each rank's statistics, as the last line")
    .action(run);
}
