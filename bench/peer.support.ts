import { execFileSync } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** Compiles bench/NAME.peer.c against SuiteSparse, in a scratch folder that lasts as long as `work`. */
export async function withPeer(
  name: string,
  libraries: readonly string[],
  work: (peer: string, folder: string) => void | Promise<void>,
): Promise<void> {
  const source = fileURLToPath(new URL(`../../bench/${name}.peer.c`, import.meta.url));
  const folder = await mkdtemp(join(tmpdir(), "spandrel-bench-"));
  const peer = join(folder, "peer");
  try {
    try {
      const links = libraries.map((library) => `-l${library}`);
      execFileSync("cc", ["-O2", "-I/usr/include/suitesparse", source, "-o", peer, ...links], { stdio: "inherit" });
    } catch {
      console.error("error: this benchmark needs a C compiler and SuiteSparse (Debian: libsuitesparse-dev)");
      process.exitCode = 1;
      return;
    }
    await work(peer, folder);
  } finally {
    await rm(folder, { recursive: true });
  }
}

export function rounded(value: number): number {
  return Number(value.toFixed(2));
}
