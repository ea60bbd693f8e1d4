/** Compiles kernels/c into a Node addon for one set, with the system's C compiler. */
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { KernelSet } from "./contract/api.js";

export const PACKAGE_ROOT = fileURLToPath(new URL("../../", import.meta.url));
const SOURCES = join(PACKAGE_ROOT, "kernels", "c");

const AVX2_FLAGS = ["-mavx2", "-mfma", "-mbmi2"];
/** The sets of each architecture, besides the generic one. module.c tests the processor for the same features. */
const VECTOR_SETS: Partial<Record<NodeJS.Architecture, Record<string, string[]>>> = {
  x64: { avx512: [...AVX2_FLAGS, "-mavx512f", "-mavx512dq"], avx2: AVX2_FLAGS },
  arm64: { neon: [] },
};

const SET_FLAGS: Partial<Record<KernelSet, string[]>> = { ...VECTOR_SETS[process.arch], generic: [] };

/** Best first. */
export const NATIVE_SETS = Object.keys(SET_FLAGS) as KernelSet[];

/** The addon of a set, or one that only lists the sets that the processor runs. */
type Target = KernelSet | "probe";

/** See element.h. */
const TYPE_FLAGS = [0, 1].flatMap((floats) => [0, 1].map((complex) => [`-DFLOATS=${floats}`, `-DCOMPLEX=${complex}`]));

function wordsOf(variable: string | undefined): string[] {
  return variable?.split(/\s+/).filter((word) => word !== "") ?? [];
}

/** Under Rosetta the compiler's default architecture need not be Node's. */
function platformFlags(): string[] {
  return process.platform === "darwin" ? ["-arch", process.arch === "x64" ? "x86_64" : process.arch] : [];
}

function commonFlags(): string[] {
  const arithmetic = ["-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing"];
  const library = ["-fPIC", "-fvisibility=hidden"];
  return ["-std=gnu11", "-O2", ...arithmetic, ...library, ...platformFlags(), ...wordsOf(process.env.SPANDREL_CFLAGS)];
}

/** The source and flags of each object file. */
function units(target: Target): string[][] {
  if (target === "probe") return [["module.c", "-DPROBE"]];
  // The vectorizer of gcc 12 fuses complex products, although it is told to fuse nothing.
  const ofSet = [`-DSET_${target}`, ...(SET_FLAGS[target] ?? []), "-fno-tree-vectorize", "-fno-tree-slp-vectorize"];
  const typed = [["set.c", ...ofSet], ["boundary.c"]];
  return [
    ...typed.flatMap((unit) => TYPE_FLAGS.map((flags) => [...unit, ...flags])),
    ["iteration.c", ...ofSet],
    ...["addon.c", "graph.c", "module.c", "scratch.c"].map((source) => [source]),
  ];
}

let version: string | undefined;

/** A name that changes with the sources, the flags and the platform. */
export function addonFileName(set: KernelSet): string {
  if (version === undefined) {
    const hash = createHash("sha256").update(JSON.stringify([commonFlags(), NATIVE_SETS.map(units)]));
    const files = readdirSync(SOURCES).filter((file) => /^\w+\.[ch]$/.test(file));
    for (const file of files.sort()) hash.update(readFileSync(join(SOURCES, file)));
    version = hash.digest("hex").slice(0, 16);
  }
  return `kernels-${process.platform}-${process.arch}-${set}-${version}.node`;
}

function runCompiler([compiler, ...ownFlags]: string[], flags: string[], folder: string): Promise<void> {
  const options = { env: { ...process.env, TMPDIR: folder }, maxBuffer: Infinity };
  return new Promise((resolve, reject) => {
    execFile(compiler, [...ownFlags, ...commonFlags(), ...flags], options, (error, _output, diagnostics) => {
      if (error === null) return resolve();
      // A search that meets a closed folder on the PATH ends in EACCES.
      const missing = error.code === "ENOENT" || error.code === "EACCES";
      if (missing) return reject(new Error(`the C compiler "${compiler}" was not found`));
      const lines = diagnostics.trim().split("\n");
      const cause = lines.find((line) => line.includes("error")) ?? lines[0];
      reject(new Error(`the C compiler "${compiler}" failed (${cause || `status ${error.code ?? error.signal}`})`));
    });
  });
}

async function compileWith(compiler: string[], target: Target, folder: string): Promise<string> {
  const headers = createRequire(import.meta.url)("node-api-headers") as { include_dir: string };
  const objects = units(target).map((_, index) => join(folder, `${index}.o`));
  // All must have ended before the caller removes the folder.
  const outcomes = await Promise.allSettled(
    units(target).map(([source, ...flags], index) =>
      runCompiler(
        compiler,
        [...flags, "-I", headers.include_dir, "-c", join(SOURCES, source), "-o", objects[index]],
        folder,
      ),
    ),
  );
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;

  const addon = join(folder, `${target}.node`);
  const linking = process.platform === "darwin" ? ["-bundle", "-undefined", "dynamic_lookup"] : ["-shared"];
  await runCompiler(compiler, [...linking, ...objects, "-lm", "-o", addon], folder);
  return addon;
}

/** Leaves the addon in `folder`, among its object files. */
export async function compileAddon(target: Target, folder: string): Promise<{ path: string; warning?: string }> {
  const named = wordsOf(process.env.CC);
  if (named.length === 0 || named.join() === "cc") return { path: await compileWith(["cc"], target, folder) };
  try {
    return { path: await compileWith(named, target, folder) };
  } catch (error) {
    // CC often outlives the module or the conda environment that set it.
    const { message } = error as Error;
    const path = await compileWith(["cc"], target, folder).catch((second: Error) => {
      throw new Error(`${message}, and ${second.message}`);
    });
    return { path, warning: `The kernels were built with cc, since ${message}. Unset CC, or correct it.` };
  }
}
