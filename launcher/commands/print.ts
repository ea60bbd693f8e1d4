import { openDescriptorOf, STANDARD_OUTPUT } from "../system/descriptors.js";

/** A command's result goes to standard output, but gives way where one of its `files` is written there. */
export function printResult(text: string, files: readonly (string | undefined)[]): void {
  const isTaken = files.some((file) => openDescriptorOf(file) === STANDARD_OUTPUT);
  (isTaken ? console.error : console.log)(text);
}
