/** What is known of the unknowns at a rank's places, from which the preserved vectors are made. */
import { largestOf } from "../../../matrix/arrays.js";
import { InputError } from "../../../matrix/errors.js";
import { extentOf } from "../../../matrix/points.js";
import type { DenseMatrix } from "../../../matrix/types.js";
import { noHalo } from "../../../partition/exchange/halo.js";
import { alone, reduce } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import type { Layout } from "../../distributed/layout.js";
import type { Given } from "../../prepare/given.js";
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

function scatterColumn(job: Job, layout: Layout, whole: Float64Array | undefined): Column {
  const values = layout.scatterValues(job, whole);
  const [negatedLow, high] = reduce(job, "max", () => {
    const { low, high } = extentOf(values);
    return Number.isNaN(low) ? [Infinity, Infinity] : [-low, high];
  });
  return { values, low: -negatedLow, high };
}

function scatterColumns(job: Job, layout: Layout, count: number, whole: DenseMatrix | undefined): Column[] {
  return Array.from({ length: count }, (_, c) =>
    scatterColumn(job, layout, whole?.values.subarray(c * whole.rows, (c + 1) * whole.rows)),
  );
}

function componentsOf(
  job: Job,
  { matrix, coordinates, slab }: Given,
  unknownsPerNode?: number,
): Float64Array | undefined {
  const [team, { starts, first, own }] = slab ? [job, slab.halo] : [alone(job), noHalo(matrix.rows)];
  if (unknownsPerNode !== undefined) return job.once(() => interleavedComponents(first, own, unknownsPerNode));
  return coordinates && findComponents({ team, starts, own: coordinates });
}

/** All threads of all ranks make the same calls. Nothing is sent to the places before it is asked for. */
export class Field {
  readonly census: Census;
  private readonly component: Float64Array | undefined;

  constructor(
    job: Job,
    private readonly given: Given | undefined,
    unknownsPerNode: number | undefined,
  ) {
    const component = given && componentsOf(job, given, unknownsPerNode);
    const [unknowns, components, axes, nearNull] = reduce(job, "max", () => [
      given?.matrix.columns ?? 0,
      largestOf(component ?? []) + 1,
      given?.coordinates?.columns ?? 0,
      given?.nearNull?.columns ?? 0,
    ]);
    if (unknowns % (unknownsPerNode ?? 1) !== 0) {
      throw new InputError(`the ${unknowns} unknowns do not make whole nodes of ${unknownsPerNode}`);
    }
    this.census = { unknowns, components, axes, nearNull };
    this.component = component;
  }

  /** Undefined for a scalar field. */
  components(job: Job, layout: Layout): Float64Array | undefined {
    return this.census.components > 1 ? layout.scatterValues(job, this.component) : undefined;
  }

  coordinates(job: Job, layout: Layout): Column[] {
    return scatterColumns(job, layout, this.census.axes, this.given?.coordinates);
  }

  nearNull(job: Job, layout: Layout): Column[] {
    return scatterColumns(job, layout, this.census.nearNull, this.given?.nearNull);
  }
}
