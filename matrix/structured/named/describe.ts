/** From what a user writes, on the command line or in a program, to the source of a matrix. `place` is for errors. */
import { InputError } from "../../errors.js";
import { DENSE_PROBLEMS } from "../../gallery/dense/problems.js";
import { requireCount, requireMemory } from "../../limits.js";
import { parseSettings, positive, splitDescription, type Parameter } from "../../parameters.js";
import type { DenseMatrix } from "../../types.js";
import { MATERN_PROFILES } from "../kernel.js";
import type { KernelName, MatrixSource } from "../types.js";

/** The least that any dense method needs: the blocks of its leaves, and some samples. */
const BYTES_PER_UNKNOWN = 1024;

const FINITE = { accepts: (value: number) => Math.abs(value) < 1e100, expected: "a number below 1e100 in size" };
const COMMON = { scale: { ...FINITE, fallback: 1 }, nugget: { ...FINITE, fallback: 0 } };
const SMOOTHNESS = { fallback: 1.5, accepts: (value: number) => value in MATERN_PROFILES, expected: "0.5, 1.5 or 2.5" };

const KERNELS: Readonly<Record<KernelName, Record<string, Parameter>>> = {
  laplace: COMMON,
  gaussian: { length: positive(1), ...COMMON },
  matern: { length: positive(1), smoothness: SMOOTHNESS, ...COMMON },
};

export function requireRoom(place: string, size: number): void {
  requireCount(place, size, "rows");
  requireMemory(place, BYTES_PER_UNKNOWN * size, `the factor of a dense matrix of ${size} rows`);
}

/** Undefined where the gallery has no dense problem of that name. */
export function gallerySource(place: string, text: string): MatrixSource | undefined {
  const [name, ...assignments] = splitDescription(text);
  if (!Object.hasOwn(DENSE_PROBLEMS, name)) return undefined;
  const settings = parseSettings(place, name, DENSE_PROBLEMS[name].parameters, assignments);
  const size = DENSE_PROBLEMS[name].size(settings);
  requireRoom(place, size);
  return { kind: "gallery", size, name, settings };
}

export function kernelSource(place: string, given: string | string[], points: DenseMatrix): MatrixSource {
  const [name, ...assignments] = typeof given === "string" ? splitDescription(given) : given;
  if (!Object.hasOwn(KERNELS, name)) {
    throw new InputError(`${place}: there is no kernel "${name}". Use one of ${Object.keys(KERNELS).join(", ")}`);
  }
  const kernel = name as KernelName;
  const { scale, nugget, length, smoothness } = parseSettings(place, name, KERNELS[kernel], assignments);
  if (kernel === "laplace" && points.columns > 3) {
    throw new InputError(`${place}: the Laplace kernel takes points of 1 to 3 coordinates, not ${points.columns}`);
  }
  requireRoom(place, points.rows);
  return { kind: "kernel", size: points.rows, points, kernel, scale, nugget, length, smoothness };
}

export function toeplitzSource(place: string, column: Float64Array, row: Float64Array = column): MatrixSource {
  if (column.length === 0) throw new InputError(`${place}: the first column is empty`);
  if (row.length !== column.length) {
    throw new InputError(`${place}: the first column has ${column.length} entries, and the first row ${row.length}`);
  }
  if (row[0] !== column[0]) {
    throw new InputError(
      `${place}: the first column starts with ${column[0]} and the first row with ${row[0]}, but that is one entry`,
    );
  }
  requireRoom(place, column.length);
  return { kind: "toeplitz", size: column.length, column, row };
}
