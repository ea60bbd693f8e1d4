import { readFileSync } from "node:fs";

/** A file of /proc or /sys. It is empty where the system has no such file, or hides it. */
export function systemText(path: string): string {
  try {
    return readFileSync(path, "latin1").trim();
  } catch {
    return "";
  }
}
