/** What is known of the unknowns at a rank's places, from which the preserved vectors are made. */
import { largestOf } from "../../../matrix/arrays.js";
import { InputError } from "../../../matrix/errors.js";
import { axesOf, extentOf } from "../../../matrix/points.js";
import type { DenseMatrix } from "../../../matrix/types.js";
import { runLength } from "../../../partition/exchange/runs.js";
import { reduce } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import type { Layout } from "../../distributed/layout.js";
import type { SparseProblem } from "../../prepare/problem.js";
import { findComponents, interleavedComponents } from "./nodes.js";

/** A value at each place, with its range over all ranks. That is not finite if a value is not. */
export interface Column {
  readonly values: Float64Array;
  readonly low: number;
  readonly high: number;
}

/** How many of each there are. */
export interface Census {
  readonly unknowns: number;
  readonly components: number;
  readonly axes: number;
  readonly nearNull: number;
}

function placeColumns(job: Job, { unknowns }: Layout, own: DenseMatrix | undefined): Column[] {
  return (own ? axesOf(own) : []).map((column) => {
    const [negatedLow, high] = reduce(job, "max", () => {
      const { low, high } = extentOf(column);
      return Number.isNaN(low) ? [Infinity, Infinity] : [-low, high];
    });
    return { values: unknowns.toPlaces(job, column), low: -negatedLow, high };
  });
}

function componentsOf(
  job: Job,
  { matrix, coordinates }: SparseProblem,
  unknownsPerNode?: number,
): Float64Array | undefined {
  const starts = matrix.columnStarts;
  if (unknownsPerNode === undefined) return coordinates && findComponents({ team: job, starts, own: coordinates });
  return job.once(() => interleavedComponents(starts[job.rank], runLength(job, starts), unknownsPerNode));
}

/** All threads of all ranks make the same calls. Nothing is sent to the places before it is asked for. */
export class Field {
  readonly census: Census;
  private readonly component: Float64Array | undefined;

  constructor(
    job: Job,
    private readonly problem: SparseProblem,
    unknownsPerNode: number | undefined,
  ) {
    const component = componentsOf(job, problem, unknownsPerNode);
    const [components] = reduce(job, "max", () => [largestOf(component ?? []) + 1]);
    const [unknowns, axes, nearNull] = [problem.matrix, problem.coordinates, problem.nearNull].map(
      (of) => of?.columns ?? 0,
    );
    if (unknowns % (unknownsPerNode ?? 1) !== 0) {
      throw new InputError(`the ${unknowns} unknowns do not make whole nodes of ${unknownsPerNode}`);
    }
    this.census = { unknowns, components, axes, nearNull };
    this.component = component;
  }

  /** Undefined for a scalar field. */
  components(job: Job, layout: Layout): Float64Array | undefined {
    return this.census.components > 1 ? layout.unknowns.toPlaces(job, this.component!) : undefined;
  }

  coordinates(job: Job, layout: Layout): Column[] {
    return placeColumns(job, layout, this.problem.coordinates);
  }

  nearNull(job: Job, layout: Layout): [real: Column[], imaginary: Column[]] {
    const { nearNull } = this.problem;
    const imaginary = nearNull?.imaginary && { ...nearNull, values: nearNull.imaginary };
    return [placeColumns(job, layout, nearNull), placeColumns(job, layout, imaginary)];
  }
}
