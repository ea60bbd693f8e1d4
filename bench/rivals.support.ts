/** The solvers that a user could pick instead, each behind a program of bench/rivals/. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { trimmed } from "../matrix/assemble.js";
import type { DenseMatrix, Matrix, SparseMatrix } from "../matrix/types.js";
import type { Cost } from "./command.support.js";
import { peerEnvironment } from "./peer.support.js";

interface Library {
  /** Below a prefix's include/. It shows that the library is there. */
  readonly header: string;
  readonly links: readonly string[];
  /** From conda-forge. */
  readonly packages: string;
}

const PETSC = '"petsc=*=real*" mpich "libblas=*=*openblas"';
const LIBRARIES = {
  mumps: { header: "smumps_c.h", links: ["smumps", "dmumps", "cmumps", "zmumps", "mpi"], packages: PETSC },
  pardiso: { header: "mkl_pardiso.h", links: ["mkl_intel_lp64", "mkl_sequential", "mkl_core"], packages: "mkl-devel" },
  cholmod: { header: "suitesparse/cholmod.h", links: ["cholmod"], packages: PETSC },
  spqr: { header: "suitesparse/SuiteSparseQR_C.h", links: ["spqr", "cholmod"], packages: PETSC },
  petsc: { header: "petscksp.h", links: ["petsc", "mpi"], packages: PETSC },
} as const satisfies Record<string, Library>;

export interface Rival {
  readonly name: string;
  readonly library: keyof typeof LIBRARIES;
  readonly isSingle?: boolean;
  readonly settings?: readonly string[];
}

export const MUMPS: Rival = { name: "MUMPS double", library: "mumps" };
export const MUMPS_SINGLE: Rival = { name: "MUMPS single", library: "mumps", isSingle: true };
export const MUMPS_BLR: Rival = { ...MUMPS_SINGLE, name: "MUMPS BLR", settings: ["1e-5"] };
export const PARDISO: Rival = { name: "PARDISO", library: "pardiso" };
export const CHOLMOD: Rival = { name: "CHOLMOD", library: "cholmod" };
export const SPQR: Rival = { name: "SPQR", library: "spqr" };
export const SPQR_METIS: Rival = { ...SPQR, name: "SPQR METIS", settings: ["metis"] };
export const GAMG: Rival = { name: "GAMG", library: "petsc", settings: ["-pc_type", "gamg"] };
export const BOOMERAMG: Rival = {
  name: "BoomerAMG",
  library: "petsc",
  // PETSc's own defaults for it make dense coarse levels in 3D.
  settings: ["-pc_type", "hypre"].concat(
    Object.entries({ coarsen_type: "HMIS", interp_type: "ext+i", P_max: "4" }).flatMap(([key, value]) => [
      `-pc_hypre_boomeramg_${key}`,
      value,
    ]),
  ),
};

/** In the order of bench/rivals/rival.h. A tall matrix is general. */
const KINDS = ["definite", "symmetric", "general"] as const;
export type Kind = (typeof KINDS)[number];

export interface System {
  readonly a: SparseMatrix;
  readonly b: DenseMatrix;
  readonly kind: Kind;
  /** Only for elasticity, where the three unknowns of a node share them. */
  readonly coordinates?: DenseMatrix;
}

/** With a slot for every diagonal entry, which PARDISO needs even where it is zero. */
function upperTriangle(a: SparseMatrix): SparseMatrix {
  const room = a.values.length + a.rows;
  const [rowStart, columnIndex] = [new Int32Array(a.rows + 1), new Int32Array(room)];
  const [values, imaginary] = [new Float64Array(room), a.imaginary && new Float64Array(room)];
  for (let row = 0, next = 0; row < a.rows; rowStart[++row] = next) {
    columnIndex[next++] = row;
    for (let k = a.rowStart[row]; k < a.rowStart[row + 1]; k++) {
      if (a.columnIndex[k] < row) continue;
      const slot = a.columnIndex[k] === row ? rowStart[row] : next++;
      columnIndex[slot] = a.columnIndex[k];
      values[slot] = a.values[k];
      if (imaginary) imaginary[slot] = a.imaginary![k];
    }
  }
  return trimmed({ ...a, rowStart, columnIndex, values, imaginary });
}

function interleaved({ values, imaginary }: Matrix): Float64Array {
  return imaginary ? new Float64Array(2 * values.length).map((_, k) => (k & 1 ? imaginary : values)[k >> 1]) : values;
}

/** As `load_system` reads it. Multigrid needs both triangles. */
function writeSystem(path: string, { a: whole, b, kind, coordinates }: System, isWhole: boolean): Promise<void> {
  const a = isWhole ? whole : upperTriangle(whole);
  const shape = Int32Array.of(a.rows, a.columns, KINDS.indexOf(kind), b.columns, coordinates ? 3 : 1);
  const nodes = new Float64Array(coordinates?.rows ?? 0).map((_, k) => coordinates!.values[(k % 3) * a.rows + k]);
  const arrays = [shape, a.rowStart, a.columnIndex, interleaved(a), interleaved(b), nodes];
  return writeFile(
    path,
    arrays.map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength)),
  );
}

function readSolution(path: string, { a, b }: System): DenseMatrix {
  const numbers = new Float64Array(new Uint8Array(readFileSync(path)).buffer);
  const shape = { rows: a.columns, columns: b.columns };
  if (!a.imaginary) return { ...shape, values: numbers };
  const [values, imaginary] = [0, 1].map((part) => numbers.filter((_, k) => (k & 1) === part));
  return { ...shape, values, imaginary };
}

export interface Answer extends Cost {
  readonly x: DenseMatrix;
}

/** Compiles the rivals as they are needed, from the prefixes in the variable RIVALS or else the system's own. */
export class Rivals {
  /** Of the libraries that have run. */
  readonly versions = new Map<string, string>();
  private readonly programs = new Map<string, string | undefined>();
  private readonly missing = new Set<string>();
  private written?: { system: System; isWhole: boolean };

  /** `pin` is the command that keeps a program on one core. */
  constructor(
    private readonly folder: string,
    private readonly pin: readonly string[],
  ) {}

  /** Its answer, or why there is none. */
  async run(rival: Rival, system: System, mostSeconds: number): Promise<Answer | string> {
    const program = this.programOf(rival, system);
    if (program === undefined) return "not installed";
    const [given, found] = ["system.bin", "solution.bin"].map((name) => join(this.folder, name));
    const isWhole = system.kind === "general" || rival.library === "petsc";
    if (this.written?.system !== system || this.written.isWhole !== isWhole) await writeSystem(given, system, isWhole);
    this.written = { system, isWhole };

    const [command, ...args] = [...this.pin, program, given, found, ...(rival.settings ?? [])];
    // MPI has one process here, and need not look for a network.
    const env = { ...peerEnvironment(1), UCX_TLS: "self", FI_PROVIDER: "shm" };
    const timeout = Math.ceil(1000 * mostSeconds);
    const { status, signal, error, stdout, stderr } = spawnSync(command, args, {
      env,
      timeout,
      encoding: "utf8",
      killSignal: "SIGKILL",
    });
    if (error)
      return "code" in error && error.code === "ETIMEDOUT"
        ? `stopped after ${mostSeconds.toFixed(0)} s`
        : error.message;
    if (status !== 0) return `failed: ${signal ?? stderr.trim().split("\n")[0]}`;
    const [seconds, bytes, iterations, version] = stdout.trim().split("\n").at(-1)!.split(" ");
    this.versions.set(rival.library, version);
    return { seconds: +seconds, bytes: +bytes, iterations: +iterations, x: readSolution(found, system) };
  }

  private programOf({ library, isSingle }: Rival, { a }: System): string | undefined {
    const defines = [...(isSingle ? ["-DSINGLE"] : []), ...(a.imaginary ? ["-DCOMPLEX"] : [])];
    const name = library + defines.join("");
    if (!this.programs.has(name) && !this.missing.has(library)) {
      this.programs.set(name, this.compile(library, defines, join(this.folder, name)));
    }
    return this.programs.get(name);
  }

  private compile(library: Rival["library"], defines: readonly string[], program: string): string | undefined {
    const { header, links, packages } = LIBRARIES[library];
    const source = fileURLToPath(new URL(`../../bench/rivals/${library}.c`, import.meta.url));
    const named = (process.env.RIVALS ?? "").split(delimiter).filter(Boolean);
    const prefixes = [...named.map((prefix) => resolve(prefix)), "/usr/local", "/usr"];
    for (const prefix of prefixes.filter((prefix) => existsSync(join(prefix, "include", header)))) {
      const places = [
        `-I${prefix}/include`,
        `-I${prefix}/include/suitesparse`,
        `-L${prefix}/lib`,
        `-Wl,-rpath,${prefix}/lib`,
      ];
      // MKL's libraries need each other without saying so, and a prefix may have a newer C++ library than cc's.
      const linking = ["-Wl,--no-as-needed,--allow-shlib-undefined", ...[...links, "m"].map((name) => `-l${name}`)];
      const flags = ["-O3", "-march=native", "-fcx-limited-range", ...defines, ...places];
      const { status, error, stderr } = spawnSync("cc", [...flags, source, "-o", program, ...linking], {
        encoding: "utf8",
      });
      if (status === 0) return program;
      console.error(`${library} did not compile with ${prefix}: ${error?.message ?? /.*error.*/.exec(stderr)?.[0]}`);
    }
    this.missing.add(library);
    console.error(
      `skipping ${library}. To install it: micromamba create -p DIR -c conda-forge ${packages}, and add DIR to RIVALS`,
    );
    return undefined;
  }
}
