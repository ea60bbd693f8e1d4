/** Gives one system to `spandrel solve` and to its rivals, on one core, and checks every answer. */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { withValues } from "../matrix/complex.js";
import { readDense } from "../matrix/files/read.js";
import { writeMarket } from "../matrix/files/write.js";
import { buildProblem } from "../matrix/gallery/index.js";
import { randomNormal } from "../matrix/random.js";
import { multiply, transpose } from "../matrix/sparse.js";
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import { timeSolve, type Cost } from "./command.support.js";
import { minus, norm } from "./figures.support.js";
import { GAMG, Rivals, type Answer, type Kind, type Rival, type System } from "./rivals.support.js";

export interface Case {
  /** Of the gallery, without n. */
  readonly problem: string;
  /** The values of n. With several, it shows growth. */
  readonly sizes: readonly number[];
  readonly kind: Kind;
  /** The likely winner comes first, since the best time so far limits the others. */
  readonly factorizations: readonly Rival[];
  readonly multigrid?: Rival;
  readonly alsoWithoutCoordinates?: boolean;
  readonly rightSides?: number;
}

export interface Finish extends Cost {
  readonly name: string;
  readonly residual: number;
}

/** A finish, or why there was none. */
export type Outcome = Finish | string;

export interface Race {
  readonly unknowns: number;
  readonly ours: Outcome;
  readonly withoutCoordinates?: Outcome;
  /** Among the factorizations that finished. */
  readonly fastest?: Finish;
  readonly leanest?: Finish;
  readonly multigrid?: Outcome;
}

/** All aim at 1e-10. The margin is for the drift of a recurrence, and the other term for rounding in A x. */
const ACCEPTED = { residual: 1e-9, backwardError: 1e-14 };
/** A rival is stopped after so many times the time to beat, and some seconds to start, read and write. */
const PATIENCE = { first: 10, factorization: 2.5, multigrid: 3, seconds: 3 };

function times(a: SparseMatrix, x: Float64Array): Float64Array {
  const y = new Float64Array(a.rows);
  multiply(a, x, y);
  return y;
}

/** The real parts of a column, and then any imaginary ones. */
function columnOf({ rows, values, imaginary }: DenseMatrix, column: number): Float64Array[] {
  return (imaginary ? [values, imaginary] : [values]).map((part) => part.subarray(column * rows, (column + 1) * rows));
}

function residualOf(a: SparseMatrix, x: Float64Array[], b: Float64Array[]): Float64Array[] {
  const r = b.map((part, k) => minus(part, times(a, x[k])));
  if (!a.imaginary) return r;
  const [ofReal, ofImaginary] = x.map((part) => times(withValues(a, a.imaginary!), part));
  return [r[0].map((value, k) => value + ofImaginary[k]), minus(r[1], ofReal)];
}

/** The worst |r| / |b|, or |A'r| / |A'b| for a tall matrix, and whether every column passes. */
function check({ a, b }: System, x: DenseMatrix): { residual: number; passes: boolean } {
  const adjoint = a.rows > a.columns ? transpose(a) : undefined;
  const size = (parts: Float64Array[]): number =>
    Math.hypot(...parts.map((v) => norm(adjoint ? times(adjoint, v) : v)));
  let [residual, passes] = [0, true];
  for (let column = 0; column < b.columns; column++) {
    const [found, given] = [columnOf(x, column), columnOf(b, column)];
    const error = size(residualOf(a, found, given));
    const rounding = (): number => norm(times(withValues(a, a.values.map(Math.abs)), found[0].map(Math.abs)));
    residual = Math.max(residual, error / size(given));
    passes &&= error <= ACCEPTED.residual * size(given) || error <= ACCEPTED.backwardError * rounding();
  }
  return { residual, passes: passes && Number.isFinite(residual) };
}

/** The command that keeps a program on the last core that this process may use. */
function pinning(): string[] {
  if (spawnSync("taskset", ["--version"]).status !== 0) {
    console.error("there is no taskset, so nothing is pinned, and V8 may compile on a second core");
    return [];
  }
  return ["taskset", "-c", /^Cpus_allowed_list:.*?(\d+)$/m.exec(readFileSync("/proc/self/status", "utf8"))![1]];
}

export function finished(outcome: Outcome | undefined): outcome is Finish {
  return typeof outcome === "object";
}

function least(outcomes: readonly (Outcome | undefined)[], measure: "seconds" | "bytes"): Finish | undefined {
  return outcomes.filter(finished).sort((p, q) => p[measure] - q[measure])[0];
}

function outcomeOf(name: string, system: System, { seconds, bytes, iterations, x }: Answer): Outcome {
  const { residual, passes } = check(system, x);
  return passes ? { name, seconds, bytes, iterations, residual } : `residual ${residual.toExponential(0)}`;
}

function described({ seconds, bytes, iterations, residual }: Finish): string {
  const cost = `${seconds.toFixed(2)} s, ${(bytes / 2 ** 20).toFixed(0)} MiB`;
  return `${cost}, iterations ${iterations}, residual ${residual.toExponential(0)}`;
}

/** Prints it as it comes, since a race takes long. */
function judged(name: string, system: System, answer: Answer | string): Outcome {
  const outcome = typeof answer === "string" ? answer : outcomeOf(name, system, answer);
  console.error(`  ${name.padEnd(26)}${finished(outcome) ? described(outcome) : outcome}`);
  return outcome;
}

export class Racer {
  readonly pin = pinning();
  readonly rivals: Rivals;

  /** In the turns after the first, only we and the fastest factorization run, and each keeps its best. */
  constructor(
    private readonly folder: string,
    private readonly turns: number,
  ) {
    this.rivals = new Rivals(folder, this.pin);
  }

  async race(entry: Case, n: number): Promise<Race> {
    const system = await this.prepare(entry, n);
    const runRival = async (rival: Rival, seconds: number): Promise<Outcome> =>
      judged(rival.name, system, await this.rivals.run(rival, system, seconds + PATIENCE.seconds));
    const runOurs = async (): Promise<Outcome[]> => [
      judged("spandrel", system, await this.solve(true)),
      ...(entry.alsoWithoutCoordinates ? [judged("spandrel, no coordinates", system, await this.solve(false))] : []),
    ];

    let ours = await runOurs();
    const ourSeconds = least(ours, "seconds")?.seconds ?? 60;
    const field: Outcome[] = [];
    for (const rival of entry.factorizations) {
      const best = least(field, "seconds");
      field.push(await runRival(rival, best ? PATIENCE.factorization * best.seconds : PATIENCE.first * ourSeconds));
    }
    const winner = entry.factorizations.find(({ name }) => name === least(field, "seconds")?.name);
    for (let turn = 1; turn < this.turns; turn++) {
      // A failure in any turn stands.
      ours = (await runOurs()).map(
        (next, k) => [ours[k], next].find((run) => !finished(run)) ?? least([ours[k], next], "seconds")!,
      );
      if (winner) field.push(await runRival(winner, PATIENCE.first * ourSeconds));
    }
    const [fastest, leanest] = [least(field, "seconds"), least(field, "bytes")];
    const multigrid = entry.multigrid && (await runRival(entry.multigrid, PATIENCE.multigrid * ourSeconds));
    return { unknowns: system.a.columns, ours: ours[0], withoutCoordinates: ours[1], fastest, leanest, multigrid };
  }

  private path(name: string): string {
    return join(this.folder, name);
  }

  private async prepare({ problem, kind, multigrid, rightSides = 1 }: Case, n: number): Promise<System> {
    const { matrix: a, coordinates } = buildProblem(`gallery:${problem},n=${n}`);
    console.error(
      `${problem},n=${n}: ${a.columns} unknowns${rightSides > 1 ? `, ${rightSides} right-hand sides` : ""}`,
    );
    const random = (seed: number): Float64Array => randomNormal(a.rows * rightSides, seed);
    const b = { rows: a.rows, columns: rightSides, values: random(1), ...(a.imaginary && { imaginary: random(2) }) };
    await writeMarket(this.path("a.mtx"), a);
    await writeMarket(this.path("b.mtx"), b);
    await writeMarket(this.path("xyz.mtx"), coordinates!);
    return { a, b, kind, coordinates: multigrid === GAMG ? coordinates : undefined };
  }

  private async solve(hasCoordinates: boolean): Promise<Answer | string> {
    const files = [this.path("a.mtx"), "--rhs", this.path("b.mtx"), "--out", this.path("x.npy")];
    if (hasCoordinates) files.push("--coords", this.path("xyz.mtx"));
    try {
      const cost = await timeSolve([...files, "--threads", "1"], this.pin);
      return { ...cost, x: await readDense(this.path("x.npy")) };
    } catch (error) {
      console.error((error as Error).message);
      return "failed";
    }
  }
}
