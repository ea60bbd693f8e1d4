import { execFileSync } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

// Variables that pin OpenBLAS to older kernels would flatter us.
const PEER_ENVIRONMENT = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("OPENBLAS_"))),
  OPENBLAS_NUM_THREADS: "1",
  OMP_NUM_THREADS: "1",
};

/** The numbers that a peer prints, on one thread. */
export function runPeer(peer: string, args: readonly string[]): number[] {
  return execFileSync(peer, args, { encoding: "utf8", env: PEER_ENVIRONMENT }).split(" ").map(Number);
}

/** Compiles bench/NAME.peer.c against SuiteSparse or hypre, in a scratch folder that lasts as long as `work`. */
export async function withPeer(
  name: string,
  libraries: readonly string[],
  work: (peer: string, folder: string) => void | Promise<void>,
): Promise<void> {
  const source = fileURLToPath(new URL(`../../bench/${name}.peer.c`, import.meta.url));
  const folder = await mkdtemp(join(tmpdir(), "spandrel-bench-"));
  const peer = join(folder, "peer");
  const [compiler, packages] = libraries.includes("HYPRE")
    ? ["mpicc", "libsuitesparse-dev, libhypre-dev and libopenmpi-dev"]
    : ["cc", "libsuitesparse-dev and libopenblas-dev"];
  try {
    try {
      const links = libraries.map((library) => `-l${library}`);
      execFileSync(
        compiler,
        ["-O2", "-I/usr/include/suitesparse", "-I/usr/include/hypre", source, "-o", peer, ...links],
        { stdio: "inherit" },
      );
    } catch {
      console.error(`error: this benchmark needs a C compiler, and on Debian ${packages}`);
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
