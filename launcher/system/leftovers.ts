/** Files and folders that must not outlive the work that they are made for. */
import { spawn } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { rmSync } from "node:fs";
import type { Socket } from "node:net";
import { DRAFT_CHANNEL } from "../../runtime/host/protocol.js";
import { quoted } from "./shell.js";
import { beforeEndingSignal } from "./signals.js";

export class Leftovers {
  private readonly paths = new Set<string>();

  add(path: string): void {
    this.paths.add(path);
  }

  /** A draft that was finished has another name by now. */
  remove(): void {
    for (const path of this.paths) {
      try {
        rmSync(path, { recursive: true, force: true });
      } catch {
        // Its folder is closed to us, so it was never made.
      }
    }
  }
}

/**
 * A shell that reads its commands from the socket that is returned, and removes its arguments when that closes. It is
 * no child of this process nor in its group, and ignores the signals that a scheduler sends to all.
 */
function startJanitor(): Socket | undefined {
  try {
    const starter = spawn("/bin/sh", ["-c", 'trap "" HUP INT TERM USR1 USR2; /bin/sh -s spandrel-janitor <&3 &'], {
      stdio: ["ignore", "ignore", "ignore", "pipe"],
      detached: true,
    }).on("error", () => {});
    const commands = (starter.stdio[3] as Socket).on("error", () => {}).unref();
    commands.write(`set --; trap 'rm -rf -- "$@"' EXIT\n`);
    return commands;
  } catch {
    return undefined; // Then only an orderly end cleans up.
  }
}

/** These are removed even if this process and all its children get SIGKILL. */
export class GuardedLeftovers extends Leftovers {
  private janitor?: Socket;

  override add(path: string): void {
    super.add(path);
    // In braces, a command that is cut short is not run.
    (this.janitor ??= startJanitor())?.write(`{ set -- "$@" ${quoted([path])}; }\n`);
  }

  override remove(): void {
    super.remove();
    this.janitor?.end("trap - EXIT\n");
    this.janitor = undefined;
  }
}

/** For a command. Leaves none of the unfinished files of `write`, however this process ends. */
export async function guardingDrafts(write: () => Promise<void>): Promise<void> {
  const drafts = new GuardedLeftovers();
  const note = (path: unknown): void => drafts.add(path as string);
  subscribe(DRAFT_CHANNEL, note);
  const leaveSignals = beforeEndingSignal(() => drafts.remove());
  try {
    await write();
  } finally {
    leaveSignals();
    unsubscribe(DRAFT_CHANNEL, note);
    drafts.remove();
  }
}
