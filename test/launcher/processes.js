import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { BOUNDED, bounded, spawnSync, until } from "./waits.js";

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
export const CLI = pathOf("../../dist/launcher/cli.js");

/** Starts Node. `ended` gives its exit code or signal, and all that it printed. */
export function startNode(args, env = {}, options = {}) {
  const child = spawn(process.execPath, args, { ...BOUNDED, env: { ...process.env, ...env }, ...options });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  const closed = once(child, "close").then(([code, signal]) => ({ code, signal, ...output }));
  return { child, ended: bounded(`node ${args.join(" ")} ends`, closed) };
}

export function scratchFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "test-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An orphan that nobody has reaped yet is not running. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
  } catch {
    return false;
  }
  return !/^\s*Z/.test(spawnSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" }).stdout ?? "");
}

export function allGone(pids) {
  return until(`the processes ${pids.join()} are gone`, () => !pids.some(isRunning), 60, 50);
}
