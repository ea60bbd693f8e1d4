/** Files that must not outlive the process that makes them, however it ends. */
import { spawn } from "node:child_process";
import { rmSync } from "node:fs";

/** The unfinished files of a rank. The rank and its parent each keep the list, so that either may be killed. */
export class Drafts {
  private readonly paths = new Set<string>();

  add(path: string): void {
    this.paths.add(path);
  }

  /** Those that were finished have another name by now. */
  discard(): void {
    for (const path of this.paths) {
      try {
        rmSync(path, { force: true });
      } catch {
        // Its folder is closed to us, so it was never made.
      }
    }
  }
}

/**
 * Removes `path` when this process ends, even by SIGKILL: a shell waits for its end of a pipe to close.
 * The function that is returned removes it now.
 */
export function removeAtEnd(path: string): () => void {
  const janitor = spawn("/bin/sh", ["-c", 'trap "" HUP INT TERM; read -r _; rm -rf -- "$0"', path], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true, // Out of the reach of Ctrl-C. A scheduler signals every process, hence the trap.
  });
  janitor.on("error", () => {}); // Without a shell, only an orderly end cleans up.
  return () => {
    rmSync(path, { recursive: true, force: true });
    janitor.kill("SIGKILL");
  };
}
