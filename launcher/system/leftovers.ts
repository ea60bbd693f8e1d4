/** Files and folders that must not outlive the work that they are made for. */
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { subscribe } from "node:diagnostics_channel";
import { mkdirSync, rmSync } from "node:fs";
import type { Socket } from "node:net";
import { join } from "node:path";
import { DRAFT_CHANNEL } from "../../runtime/control/protocol.js";
import { quoted } from "./shell.js";
import { beforeEndingSignal } from "./signals.js";

/** Twelve characters: no two jobs draw the same, and a socket's path stays short. */
const NAME_BYTES = 9;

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

/** They are removed even if this process and all its children get SIGKILL. */
export class Leftovers {
  private readonly paths = new Set<string>();
  private janitor?: Socket;

  /** To be called before `path` is made: a kill between the two would otherwise leave it. */
  add(path: string): void {
    this.paths.add(path);
    // The write reaches the system before this returns. In braces, a command that is cut short is not run.
    (this.janitor ??= startJanitor())?.write(`{ set -- "$@" ${quoted([path])}; }\n`);
  }

  /** A new folder in `parent`, open to this user alone. Not by mkdtemp, which tells the name too late. */
  makeFolder(parent: string, prefix: string): string {
    const folder = join(parent, prefix + randomBytes(NAME_BYTES).toString("base64url"));
    this.add(folder);
    mkdirSync(folder, { mode: 0o700 });
    return folder;
  }

  /** Removes what is there now, and stays on guard, for a thread that may yet make one of them. */
  sweep(): void {
    for (const path of this.paths) {
      try {
        // The retries are for a rank that is still starting, and binds its socket meanwhile.
        rmSync(path, { recursive: true, force: true, maxRetries: 3 });
      } catch {
        // Its folder is closed to us, so it was never made.
      }
    }
  }

  /** Removes and forgets them, since a path may be another job's from now on. */
  remove(): void {
    this.sweep();
    this.paths.clear();
    this.janitor?.end("trap - EXIT\n");
    this.janitor = undefined;
  }
}

const drafts = new Leftovers();

/** For a command. From now on it leaves none of its unfinished files, however it ends. */
export function guardDrafts(): void {
  subscribe(DRAFT_CHANNEL, (path) => drafts.add(path as string));
  process.on("exit", () => drafts.remove());
}

/** After a signal during `write`, the drafts are gone when this process ends, and not a moment later. */
export async function guardingDrafts(write: () => Promise<void>): Promise<void> {
  const leaveSignals = beforeEndingSignal(() => drafts.sweep());
  try {
    await write();
  } finally {
    leaveSignals();
  }
}
