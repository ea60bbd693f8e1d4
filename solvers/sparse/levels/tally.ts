import type { Block } from "../../../kernels/index.js";
import { modulus } from "../../../matrix/complex.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import type { Job } from "../../../runtime/index.js";
import type { ElementHeap } from "../../blocks/element-heap.js";
import { FixedSums } from "../../distributed/fixed-sums.js";
import type { TotalsRecord } from "../../store/records/levels.js";
import { forEachCongruent, forEachEigenpair } from "./eigenpairs.js";
import { ROUNDING } from "./rounding.js";

export const Count = {
  entries: 0,
  logDeterminant: 1,
  signChanges: 2,
  perturbed: 3,
  breakdowns: 4,
  kept: 5,
  rows: 6,
  weak: 7,
  negative: 8,
  weakNegative: 9,
  delayed: 10,
  phase: 11,
  small: 12,
} as const;
export type Count = (typeof Count)[keyof typeof Count];
const COUNTS = Object.keys(Count).length;
const STORED = [
  "entries",
  "logDeterminant",
  "signChanges",
  "perturbed",
  "weak",
  "negative",
  "weakNegative",
  "delayed",
  "phase",
  "small",
] as const;
/** Compression at a loose tolerance drops more than such a pivot is worth. */
const SMALL_PIVOT = 1e-4;
/** The iteration mends so many pivots that single precision got wrong, at about one step each. */
const MOST_WEAK_FLOATS = 16;

/**
 * Counts for each domain and interface of a level that this rank knows. Only the tasks of one unit write to its row, one
 * after the other and on one rank, so they need no lock, and totals do not depend on the layout.
 */
export class Tally {
  private readonly rows: Float64Array;
  private totals: Float64Array = new Float64Array(COUNTS);
  private readonly job: Job;
  private readonly heap: ElementHeap;
  private readonly weakPivot: number;

  constructor({ job, heap }: { job: Job; heap: ElementHeap }, units: number) {
    this.rows = job.once(() => sharedFloat64(COUNTS * units + 1));
    [this.job, this.heap, this.weakPivot] = [job, heap, ROUNDING[heap.precision].weakPivot];
  }

  /** Whether the level has broken down on this rank, after which further arithmetic is wasted. */
  get broken(): boolean {
    return this.rows[this.rows.length - 1] !== 0;
  }

  add(unit: number, count: Count, amount: number): void {
    this.rows[COUNTS * unit + count] += amount;
  }

  addBreakdown(unit: number): void {
    this.add(unit, Count.breakdowns, 1);
    this.rows[this.rows.length - 1] = 1;
  }

  /** Takes in the determinant of a pivot block: of LU where there are row swaps at `pivotsAt`, else of Cholesky. */
  addPivots(unit: number, factored: Block, pivotsAt: number): void {
    const { heap } = this;
    let log = 0;
    let product = 1;
    let swaps = 0;
    let weak = 0;
    let small = 0;
    for (let i = 0; i < factored.columns; i++) {
      const at = factored.at + i * (factored.stride + 1);
      const pivot = heap.width === 1 ? heap.real(at) : heap.modulus(at);
      if (heap.width === 2 && pivotsAt !== 0)
        this.add(unit, Count.phase, Math.atan2(heap.imaginary(at), heap.real(at)));
      product *= pivot;
      const size = Math.abs(pivotsAt === 0 ? pivot * pivot : pivot);
      if (size < this.weakPivot) weak++;
      if (size < SMALL_PIVOT) small++;
      if (pivotsAt !== 0 && heap.real(pivotsAt + i) !== i) swaps++;
      // A logarithm per pivot would cost as much as a small front.
      if (Math.abs(product) < 1e-100 || Math.abs(product) > 1e100) {
        log += Math.log(Math.abs(product));
        product = Math.sign(product);
      }
    }
    this.add(unit, Count.logDeterminant, (pivotsAt === 0 ? 2 : 1) * (log + Math.log(Math.abs(product))));
    this.addWeak(unit, weak);
    this.add(unit, Count.small, small);
    this.add(unit, Count.signChanges, swaps + (product < 0 ? 1 : 0));
  }

  /** Takes in the determinant and the inertia of a D, with a 1 for a null pivot. Returns its largest magnitude. */
  addDiagonal(unit: number, diagonalAt: number, count: number): number {
    let [log, largest] = [0, 0];
    const take = (value: number): void => {
      const size = Math.abs(value);
      if (size === 0) return this.add(unit, Count.perturbed, 1);
      log += Math.log(size);
      if (value < 0) this.addNegative(unit, 1);
      largest = Math.max(largest, size);
      if (size < SMALL_PIVOT) this.add(unit, Count.small, 1);
      if (size < this.weakPivot) this.addWeak(unit, 1);
      if (size < this.weakPivot && value < 0) this.add(unit, Count.weakNegative, 1);
    };
    if (this.heap.element !== "complexSymmetric") forEachEigenpair(this.heap, diagonalAt, count, take);
    else {
      forEachCongruent(this.heap, diagonalAt, count, ([real, imaginary]) => {
        take(modulus(real, imaginary));
        this.add(unit, Count.phase, Math.atan2(imaginary, real));
      });
    }
    this.add(unit, Count.logDeterminant, log);
    return largest;
  }

  addNegative(unit: number, count: number): void {
    this.add(unit, Count.negative, count);
    this.add(unit, Count.signChanges, count);
  }

  /** Once it is shared: whether the factorization must be given up. */
  get hasFailed(): boolean {
    return this.total(Count.breakdowns) > 0 || this.areTooWeak(this.total(Count.weak));
  }

  /** Once it is shared: whether there is a negative pivot that rounding does not explain. */
  get isIndefinite(): boolean {
    return this.total(Count.negative) > this.total(Count.weakNegative);
  }

  /** Finds the totals over all ranks. */
  share(): void {
    const { rows, job } = this;
    const sums = new FixedSums(COUNTS);
    for (let i = 0; job.thread === 0 && i < rows.length - 1; i++) sums.add(i % COUNTS, rows[i]);
    this.totals = sums.totals(job);
  }

  /** As far as this rank has counted it. */
  of(unit: number, count: Count): number {
    return this.rows[COUNTS * unit + count];
  }

  total(count: Count): number {
    return this.totals[count];
  }

  toRecord(): TotalsRecord {
    return Object.fromEntries(STORED.map((name) => [name, this.total(Count[name])])) as Record<
      (typeof STORED)[number],
      number
    >;
  }

  /** Takes the totals of a stored level, in place of `share`. */
  restore(totals: TotalsRecord): void {
    for (const name of [...STORED, "rows"] as const) {
      this.totals[Count[name]] = totals[name] ?? 0;
    }
  }

  private addWeak(unit: number, count: number): void {
    this.add(unit, Count.weak, count);
    if (this.areTooWeak(this.of(unit, Count.weak))) this.addBreakdown(unit);
  }

  private areTooWeak(count: number): boolean {
    return count > MOST_WEAK_FLOATS && this.heap.precision === "single";
  }
}
