/** An HSS matrix with its ULV factorization, however it was compressed. */
import type { Job } from "../../../runtime/index.js";
import type { Reader, Writer } from "../../store/types.js";
import type { Columns, DenseFactor, FactorFacts } from "../method.js";
import type { DenseOperator } from "../operator.js";
import { HssMatrix } from "./matrix.js";
import type { Tally } from "./tally.js";
import { ClusterTree, type Clusters } from "./tree.js";
import { Ulv } from "./ulv.js";

export interface Compressed {
  readonly matrix: HssMatrix;
  readonly tally: Tally;
  readonly samples: number;
  readonly warnings: readonly string[];
}

export class HssFactor implements DenseFactor {
  private constructor(
    private readonly matrix: HssMatrix,
    private readonly ulv: Ulv,
    readonly facts: FactorFacts,
  ) {}

  static of(job: Job, { matrix, tally, samples, warnings }: Compressed): HssFactor {
    const ulv = new Ulv(job, matrix);
    ulv.factorize(job, tally);
    return new HssFactor(matrix, ulv, tally.facts(job, samples, warnings));
  }

  static load(this: void, job: Job, reader: Reader, _: DenseOperator, facts: FactorFacts): HssFactor {
    const { symmetric, ...clusters } = reader.get<Clusters & { symmetric: boolean }>("hss");
    const matrix = new HssMatrix(job, new ClusterTree(job, clusters), symmetric);
    const factor = new HssFactor(matrix, new Ulv(job, matrix), facts);
    try {
      matrix.generators.load(job, reader, "generators");
      factor.ulv.factors.load(job, reader, "ulv");
    } catch (error) {
      factor.release(job);
      throw error;
    }
    return factor;
  }

  save(job: Job, writer: Writer): void {
    const { tree, symmetric, generators } = this.matrix;
    writer.put("hss", { ...tree.clusters, symmetric });
    generators.save(job, writer, "generators");
    this.ulv.factors.save(job, writer, "ulv");
  }

  applyInverse(job: Job, b: Columns, x: Columns): void {
    this.ulv.solve(job, b, x);
  }

  multiply(job: Job, x: Columns, y: Columns): void {
    this.matrix.multiply(job, x, y);
  }

  release(job: Job): void {
    this.matrix.generators.release(job);
    this.ulv.factors.release(job);
  }
}
