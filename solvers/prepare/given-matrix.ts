/** The matrix that is solved, whether rank 0 has it whole or every rank has its rows. */
import { requireSparseSize } from "../../matrix/limits.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { alone, reduce, type Team } from "../../partition/exchange/team.js";
import type { Job } from "../../runtime/index.js";
import { orRefuse } from "../common/refusal.js";
import { fromRoot } from "../common/root.js";
import type { Given } from "./given.js";
import { Checker } from "./residual.js";
import { gatherDense, gatherRows } from "./root.js";
import { rowsOf, slabOf, slabOfWhole, type Slab } from "./slab.js";
import type { Traits } from "./traits.js";
import { traitsOf } from "./traits.js";

/** The parts as they arrive, and their union. */
const GATHERED_BYTES_PER_ENTRY = 24;

export function gatherWarning(why: string): string {
  return `${why}, so rank 0 holds the whole matrix`;
}

/** From each rank's run, by `evenStarts`, of a matrix of that many rows. A rank that is alone has it whole. */
export function inPlace(job: Job, own: Given, rows: number): Given {
  return job.ranks === 1 ? own : { ...own, slab: slabOf(job, own.matrix, rows) };
}

/** On rank 0, unless it cannot hold that much. */
export function gatherGiven(job: Job, given: Given, why: string): Given | undefined {
  const { matrix, coordinates, nearNull, slab } = given;
  const entries = entriesOfGiven(job, given);
  orRefuse(job, () => requireSparseSize(why, rowsOf(slab!), matrix.columns, entries, GATHERED_BYTES_PER_ENTRY));
  const whole = gatherRows(job, matrix);
  const [points, vectors] = [coordinates, nearNull].map((part) => part && gatherDense(job, slab!.halo.starts, part));
  return whole && { matrix: whole, coordinates: points, nearNull: vectors };
}

export function sizeOfGiven(job: Job, given: Given | undefined): { rows: number; columns: number } {
  return fromRoot(job, () => ({
    rows: given!.slab ? rowsOf(given!.slab) : given!.matrix.rows,
    columns: given!.matrix.columns,
  }));
}

/** Over all ranks. */
export function entriesOfGiven(job: Job, given: Given | undefined): number {
  return reduce(job, "sum", () => [given?.matrix.values.length ?? 0])[0];
}

/** Vectors that go with it lie as it was given, even once it is gathered. */
export class GivenMatrix {
  readonly slab: Slab | undefined;
  /** Once a method needs the whole of a matrix in place. */
  private gathered: { given: Given | undefined; why: string } | undefined;

  constructor(private readonly given: Given | undefined) {
    this.slab = given?.slab;
  }

  /** What methods are given. */
  get forMethods(): Given | undefined {
    return this.gathered ? this.gathered.given : this.given;
  }

  /** Whether methods get their vectors in place. */
  get isInPlace(): boolean {
    return this.slab !== undefined && !this.gathered;
  }

  gather(job: Job, why: string): void {
    this.gathered = { given: gatherGiven(job, this.given!, why), why };
  }

  /** For other values on the same pattern. Once gathered, they are too. */
  succeededBy(job: Job, given: Given | undefined): GivenMatrix {
    const next = new GivenMatrix(given);
    if (this.gathered) next.gather(job, this.gathered.why);
    return next;
  }

  traits(job: Job): Traits {
    return this.agree(job, (team, a, slab) => traitsOf(team, a, slab));
  }

  /** Runs `work` on the ranks that have rows. */
  onHolders<T>(job: Job, work: (checker: Checker) => T): T | undefined {
    return this.run(job, (team, _, slab) => work(new Checker(team, slab)));
  }

  /** Likewise, for a result that all ranks get. */
  check<T>(job: Job, work: (checker: Checker) => T): T {
    return this.agree(job, (team, _, slab) => work(new Checker(team, slab)));
  }

  private run<T>(job: Job, work: (team: Team, a: SparseMatrix, slab: Slab) => T): T | undefined {
    const { given, slab } = this;
    return given && work(slab ? job : alone(job), given.matrix, slab ?? slabOfWhole(given.matrix));
  }

  private agree<T>(job: Job, work: (team: Team, a: SparseMatrix, slab: Slab) => T): T {
    const result = this.run(job, work);
    return this.slab ? result! : job.broadcast(result);
  }
}
