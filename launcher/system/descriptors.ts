/** Paths such as /dev/stdin, and those of a shell's `<(...)`, mean something only to a process that has the descriptor. */
import { fstatSync, statSync } from "node:fs";
import { InputError } from "../../matrix/errors.js";
import { descriptorOf } from "../../matrix/io/system.js";

export const STANDARD_OUTPUT = 1;

export function openDescriptorOf(path: string | undefined): number | undefined {
  const descriptor = descriptorOf(path ?? "");
  if (descriptor === undefined) return undefined;
  try {
    fstatSync(descriptor);
  } catch {
    throw new InputError(`${path}: there is no such open file`);
  }
  return descriptor;
}

export function isStream(path: string): boolean {
  try {
    return descriptorOf(path) !== undefined || statSync(path).isFIFO();
  } catch {
    return false;
  }
}

/** For a child process: the given descriptors under their own numbers, standard error, and a channel to its parent. */
export function childStdio(descriptors: readonly number[]): (number | "ignore" | "ipc")[] {
  const stdio = Array.from({ length: Math.max(2, ...descriptors) + 1 }, (_, descriptor) =>
    descriptor === 2 || descriptors.includes(descriptor) ? descriptor : ("ignore" as const),
  );
  return [...stdio, "ipc"];
}
