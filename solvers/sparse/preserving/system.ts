/** A square system whose factors act exactly as the matrix does on some vectors. */
import type { Job } from "../../../runtime/index.js";
import type { SparseProblem } from "../../prepare/problem.js";
import type { Factor, LevelWatch } from "../factor/system.js";
import type { Compression } from "../levels/compression.js";
import type { FactorOptions } from "../levels/context.js";
import type { DistributionSetup } from "../spand/distribution.js";
import { SpandSystem } from "../spand/system.js";
import type { Field } from "./field.js";
import { FieldVectors, type Wanted } from "./vectors.js";

/** With its rigid-body modes exact, a solid takes twice the iterations at this as at 0.01, and over a fifth less memory. */
const FIRST_TOL_OF_A_SOLID = 0.05;

export interface Preservation {
  readonly field: Field;
  readonly wanted: Wanted;
  readonly declare: Compression["declare"];
  /** Set for clusters without separators, whose levels count from cells of their own size. */
  readonly firstClusterLevel?: number;
}

export class PreservingSystem extends SpandSystem {
  readonly preservedVectors: number;
  private readonly isSolid: boolean;
  readonly compression: Compression;
  private readonly firstClusterLevel: number | undefined;

  constructor(job: Job, problem: SparseProblem, setup: DistributionSetup, preservation: Preservation) {
    super(job, problem, setup);
    const { field, wanted, declare, firstClusterLevel } = preservation;
    const vectors = new FieldVectors(job, this.distribution, field, wanted);
    this.compression = { vectors, onStars: firstClusterLevel !== undefined, declare };
    this.isSolid = wanted.rigidBody === true;
    this.preservedVectors = vectors.count;
    this.firstClusterLevel = firstClusterLevel;
  }

  override get firstTol(): number | undefined {
    return super.firstTol ?? (this.isSolid ? FIRST_TOL_OF_A_SOLID : undefined);
  }

  override factorize(job: Job, options: FactorOptions, watch: LevelWatch): Factor | undefined {
    const firstSparsified = this.firstClusterLevel ?? options.firstSparsified;
    return super.factorize(job, { compression: this.compression, ...options, firstSparsified }, watch);
  }
}
