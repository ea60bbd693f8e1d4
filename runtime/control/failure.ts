import { inspect } from "node:util";
import { Fault } from "../fault.js";
import type { Report } from "./protocol.js";

const RUNTIME_URL = new URL("..", import.meta.url).href;
const REFUSED_ALLOCATION = /^Array buffer allocation failed|^Failed to allocate memory|^ENOMEM:/;

function isForeign(line: string): boolean {
  return !/^\s+at /.test(line) || !(line.includes(RUNTIME_URL) || /[( ]node:internal|[/\\]piscina[/\\]/.test(line));
}

/** The report of an exception. `place` is what was running, such as a task; a `Fault` needs none to be understood. */
export function failureOf(error: unknown, place?: string): Report {
  if (error instanceof Fault) {
    return { type: "failed", message: place === undefined ? error.message : `${error.message} (in ${place})` };
  }
  const isError = error instanceof Error;
  if (isError && REFUSED_ALLOCATION.test(error.message)) {
    return { type: "failed", message: `out of memory in ${place ?? "the program"}: ${error.message}` };
  }
  return {
    type: "failed",
    message: `${place ?? "the program"} threw: ${isError ? error.message : inspect(error)}`,
    stack: isError ? error.stack?.split("\n").filter(isForeign).join("\n") : undefined,
  };
}
