/** The preserved vectors: polynomials, rigid-body modes and a user's own, each scaled to entries of about 1. */
import type { Block } from "../../../kernels/index.js";
import { InputError } from "../../../matrix/errors.js";
import type { Job } from "../../../runtime/index.js";
import type { ElementHeap } from "../../blocks/element-heap.js";
import type { MethodOptions } from "../../common/options.js";
import type { PreservedVectors } from "../levels/compression.js";
import type { Distribution } from "../spand/distribution.js";
import type { Column, Field } from "./field.js";
import { polynomialModes, rotationModes, type Mode } from "./modes.js";

/** Besides the user's own vectors. */
export type Wanted = Pick<MethodOptions, "degree" | "rigidBody">;

const MOST_VECTORS = 128;

/** Undefined where the user has named no vectors. */
export function askedFor({ degree, rigidBody }: MethodOptions, { census }: Field): Wanted | undefined {
  return degree !== undefined || rigidBody || census.nearNull > 0 ? { degree, rigidBody } : undefined;
}

function needsCoordinates({ degree = 0, rigidBody }: Wanted): boolean {
  return degree > 0 || Boolean(rigidBody);
}

/** The axes along which the mesh has some extent. */
function spannedAxes(coordinates: readonly Column[]): number[] {
  return coordinates.flatMap(({ low, high }, axis) => (high > low ? axis : []));
}

function displacementAxes(coordinates: readonly Column[], components: number): number[] {
  const axes = components === coordinates.length ? coordinates.map((_, axis) => axis) : spannedAxes(coordinates);
  if (axes.length === components) return axes;
  throw new InputError(
    `rigid-body modes need a displacement along each of the ${axes.length} axes, and a node has ${components} ` +
      "unknown(s). Give each of a node's unknowns its coordinates, or give the modes as near-null vectors",
  );
}

function chooseModes(wanted: Wanted, coordinates: readonly Column[], components: number): Mode[] {
  const { rigidBody, degree = rigidBody ? 0 : undefined } = wanted;
  if (needsCoordinates(wanted) && coordinates.length === 0) {
    const what = rigidBody ? "rigid-body modes" : `polynomials of degree ${degree}`;
    throw new InputError(`${what} need the coordinates of the unknowns. Give them, or near-null vectors, or degree 0`);
  }
  const rotations = rigidBody ? rotationModes(displacementAxes(coordinates, components)) : [];
  if (degree === undefined) return [];
  // Rotations are linear.
  return [...polynomialModes(spannedAxes(coordinates), degree, components), ...(degree === 0 ? rotations : [])];
}

function requireFinite(what: string, columns: readonly Column[]): void {
  const column = columns.findIndex(({ low, high }) => !Number.isFinite(high / 2 - low / 2));
  if (column >= 0) throw new InputError(`column ${column + 1} of the ${what} has a value that is not finite`);
}

export class FieldVectors implements PreservedVectors {
  readonly count: number;
  private readonly modes: readonly Mode[];
  private readonly component: Float64Array | undefined;
  private readonly coordinates: readonly Column[];
  private readonly own: readonly Column[];
  /** The imaginary parts of those, if they have any. */
  private readonly imaginary: readonly Column[];
  /** Half the longest side of the bounding box. One unit for all axes keeps rotations rigid. */
  private readonly radius: number;
  private readonly columnScale: Float64Array;

  /** Throws an InputError on all threads where the field lacks what the vectors need. */
  constructor(job: Job, { layout, scaling }: Distribution, field: Field, wanted: Wanted) {
    this.coordinates = needsCoordinates(wanted) ? field.coordinates(job, layout) : [];
    [this.own, this.imaginary] = field.nearNull(job, layout);
    requireFinite("coordinates", this.coordinates);
    for (const part of [this.own, this.imaginary]) requireFinite("near-null vectors", part);
    this.modes = chooseModes(wanted, this.coordinates, field.census.components);
    this.count = this.modes.length + this.own.length;
    if (this.count > MOST_VECTORS) {
      throw new InputError(`${this.count} vectors would be preserved, above the limit of ${MOST_VECTORS}`);
    }
    this.component = this.modes.length > 0 ? field.components(job, layout) : undefined;
    this.radius = Math.max(...this.coordinates.map(({ low, high }) => high / 2 - low / 2)) || 1;
    this.columnScale = scaling.column;
  }

  write(heap: ElementHeap, firstPlace: number, { at, rows, stride }: Block): void {
    const { modes, own, imaginary, columnScale } = this;
    const extentOf = (part?: Column): number => (part ? Math.max(-part.low, part.high) : 0);
    for (let i = 0, place = firstPlace; i < rows; i++, place++) {
      const scale = columnScale[place];
      for (let j = 0; j < modes.length; j++) heap.set(at + i + j * stride, this.valueOf(modes[j], place) / scale);
      for (let j = 0; j < own.length; j++) {
        const largest = Math.max(extentOf(own[j]), extentOf(imaginary.at(j))) || 1;
        const turning = imaginary.at(j)?.values[place] ?? 0;
        heap.set(
          at + i + (modes.length + j) * stride,
          own[j].values[place] / largest / scale,
          turning / largest / scale,
        );
      }
    }
  }

  private valueOf(mode: Mode, place: number): number {
    const component = this.component?.[place] ?? 0;
    for (const term of mode) {
      if (term.component !== component) continue;
      let product = term.sign;
      for (const axis of term.axes) {
        const { values, low, high } = this.coordinates[axis];
        product *= (values[place] - (low / 2 + high / 2)) / this.radius;
      }
      return product;
    }
    return 0;
  }
}
