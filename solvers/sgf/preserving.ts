/** A square system whose factors act exactly as the matrix does on some vectors. */
import type { Job } from "../../runtime/index.js";
import type { Compression } from "../levels/compression.js";
import type { FactorOptions } from "../levels/context.js";
import { scaleAndRotate } from "../levels/rotation.js";
import type { DistributionSetup } from "../spand/distribution.js";
import { SpandSystem } from "../spand/system.js";
import type { Factor, Given, LevelWatch } from "../system.js";
import type { Field } from "./field.js";
import { Filter, type FilterRules } from "./filter.js";
import { FieldVectors, type Wanted } from "./preserved.js";

export interface Preservation {
  readonly field: Field;
  readonly wanted: Wanted;
  readonly rules: FilterRules;
  /** Set for clusters without separators, whose levels count from cells of their own size. */
  readonly firstClusterLevel?: number;
}

export class PreservingSystem extends SpandSystem {
  readonly preservedVectors: number;
  private readonly levelOptions: Pick<FactorOptions, "compression" | "firstSparsified">;

  constructor(job: Job, given: Given | undefined, setup: DistributionSetup, preservation: Preservation) {
    super(job, given, setup);
    const { field, wanted, rules, firstClusterLevel } = preservation;
    const vectors = new FieldVectors(job, this.distribution, field, wanted);
    const onStars = firstClusterLevel !== undefined;
    const compression: Compression = {
      vectors,
      onStars,
      declare: scaleAndRotate((scaled) => new Filter(scaled, rules)),
    };
    this.preservedVectors = vectors.count;
    this.levelOptions = { compression, ...(onStars && { firstSparsified: firstClusterLevel }) };
  }

  override factorize(job: Job, options: FactorOptions, watch: LevelWatch): Factor | undefined {
    return super.factorize(job, { ...options, ...this.levelOptions }, watch);
  }
}
