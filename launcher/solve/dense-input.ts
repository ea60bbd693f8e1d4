/** The command's dense matrices: `toeplitz:`, `kernel:`, `module:`, some of `gallery:`, and files. */
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../../matrix/errors.js";
import { readCoordinates, readDense } from "../../matrix/files/read.js";
import type { MatrixSource } from "../../matrix/structured/types.js";
import type { Contents, DenseMatrix } from "../../matrix/types.js";
import {
  checkPoints,
  describedProblem,
  goesDense,
  storedProblem,
  type DenseChoices,
  type DenseProblem,
} from "../../solvers/driver/dense/problem.js";

type Request = DenseChoices & { readonly matrix: string; readonly coords?: string };

/** A sparse file needs none of it. */
const describer = (): Promise<typeof import("../../matrix/structured/named/describe.js")> =>
  import("../../matrix/structured/named/describe.js");

async function readPoints(path: string, size?: number): Promise<DenseMatrix> {
  const points = await readCoordinates(path, size);
  checkPoints(path, points, size);
  return points;
}

/** One column, or one row, for a symmetric matrix. Otherwise the first column and the first row, side by side. */
async function readToeplitz(path: string): Promise<MatrixSource> {
  const { toeplitzSource } = await describer();
  const { rows, columns, values, imaginary } = await readDense(path);
  if (imaginary) throw new InputError(`${path}: a Toeplitz matrix must be real`);
  if (rows === 1 || columns === 1) return toeplitzSource(path, values);
  if (columns === 2) return toeplitzSource(path, values.subarray(0, rows), values.subarray(rows));
  throw new InputError(
    `${path}: a Toeplitz matrix is its first column, with its first row as a second column if it differs. This has ${columns} columns`,
  );
}

/** `PATH,key=value,...`, where a value that reads as a number is one. */
async function readModule(text: string): Promise<MatrixSource> {
  const [path, ...assignments] = text.split(/,(?=\w+=)/);
  const parameters = Object.fromEntries(
    assignments.map((assignment) => {
      const [key, value] = assignment.split(/=(.*)/s);
      return [key, value.trim() !== "" && Number.isFinite(Number(value)) ? Number(value) : value];
    }),
  );
  const name = { url: pathToFileURL(resolve(path)).href, parameters };
  const { size } = await (await import("../../matrix/structured/module.js")).inspectModule(name);
  (await describer()).requireRoom(path, size);
  return { kind: "module", size, ...name };
}

async function readSource({ matrix, coords }: Request): Promise<MatrixSource | undefined> {
  const [kind, rest = ""] = matrix.split(/:(.*)/s);
  switch (kind.toLowerCase()) {
    case "gallery":
      return (await describer()).gallerySource(matrix, rest);
    case "toeplitz":
      return readToeplitz(rest);
    case "module":
      return readModule(rest);
    case "kernel":
      if (coords === undefined) throw new InputError(`${matrix}: a kernel needs its points. Give them with --coords`);
      return (await describer()).kernelSource(matrix, rest, await readPoints(coords));
    default:
      return undefined;
  }
}

/** Undefined for a matrix with stored entries. */
export async function readDescribed(request: Request): Promise<DenseProblem | undefined> {
  const source = await readSource(request);
  if (!source) return undefined;
  const points =
    source.points ?? (request.coords === undefined ? undefined : await readPoints(request.coords, source.size));
  return describedProblem(request.matrix, { ...source, points }, request);
}

/** Undefined for a matrix that the sparse methods are to solve. */
export async function denseOf(request: Request, { matrix, coordinates }: Contents): Promise<DenseProblem | undefined> {
  if (!goesDense(matrix, request)) return undefined;
  const points = request.coords === undefined ? coordinates : await readPoints(request.coords, matrix.columns);
  return storedProblem(request.matrix, matrix, points, request);
}
