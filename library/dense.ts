/** Checks and copies a dense matrix, in any of the forms in which a program may give one. */
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../matrix/errors.js";
import { DENSE_PROBLEMS } from "../matrix/gallery/dense/problems.js";
import { importMatrix } from "../matrix/input.js";
import { gallerySource, kernelSource, requireRoom, toeplitzSource } from "../matrix/structured/describe.js";
import type { MatrixSource } from "../matrix/structured/types.js";
import type { DenseMatrix } from "../matrix/types.js";
import { toSparse } from "../matrix/dense.js";
import {
  checkPoints,
  describedGiven,
  goesDense,
  storedGiven,
  type DenseChoices,
  type DenseGiven,
} from "../solvers/dense/given.js";
import { isDenseMethod } from "../solvers/dense/methods.js";
import { checkCoordinates, type Shape } from "../solvers/inputs.js";
import type { Columns, DenseInput, MatrixInput, ModuleInput, SparseInput, Vectors } from "./api.js";
import { importVectors } from "./vectors.js";

type Options = DenseChoices & { readonly coords?: Vectors };

function importPoints(name: string, input: Vectors, size?: number): DenseMatrix {
  const points = importVectors(name, input);
  if (points.rows === 0) throw new InputError(`${name} is empty`);
  checkCoordinates(name, points, { rows: size ?? points.rows, columns: size ?? points.rows, complex: false });
  checkPoints(name, points);
  return points;
}

function importList(name: string, list: ArrayLike<number>): Float64Array {
  if (typeof list?.length !== "number") throw new InputError(`${name} must be an array of numbers`);
  return importVectors(name, list).values;
}

function importPlainData(name: string, value: unknown, depth: number = 0): unknown {
  if (depth > 100) throw new InputError("a.parameters is cyclic, or nested past the limit of 100");
  if (Array.isArray(value)) return value.map((item, k) => importPlainData(`${name}[${k}]`, item, depth + 1));
  if (ArrayBuffer.isView(value) && !(value instanceof DataView)) return structuredClone(value);
  if (typeof value !== "function" && typeof value !== "symbol" && (typeof value !== "object" || value === null))
    return value;
  if (Object.prototype.toString.call(value) !== "[object Object]") {
    throw new InputError(`${name} cannot go to another thread. Give plain data and typed arrays`);
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, importPlainData(`${name}.${key}`, item, depth + 1)]),
  );
}

function importModule({ module, size, parameters = {} }: ModuleInput): MatrixSource {
  const isUrl = module instanceof URL || /^file:/i.test(module);
  if (!isUrl && typeof module !== "string") throw new InputError("a.module must be a path or a file URL");
  const url = isUrl ? new URL(module) : pathToFileURL(resolve(module));
  if (url.protocol !== "file:") throw new InputError("a.module must be a path or a file URL");
  if (!Number.isInteger(size) || size < 1)
    throw new InputError(`a.size must be a whole number, at least 1, not ${String(size)}`);
  requireRoom("a", size);
  return { kind: "module", size, url: url.href, parameters: importPlainData("a.parameters", parameters) };
}

function importSource(a: Exclude<DenseInput, Columns>): MatrixSource {
  switch (a.kind) {
    case "toeplitz":
      return toeplitzSource(
        "a",
        importList("a.column", a.column),
        a.row === undefined ? undefined : importList("a.row", a.row),
      );
    case "kernel": {
      const settings = Object.entries(a).filter(
        ([key, value]) => !["kind", "kernel", "coords"].includes(key) && value !== undefined,
      );
      const words = [a.kernel, ...settings.map(([key, value]) => `${key}=${String(value)}`)];
      return kernelSource("a", words, importPoints("a.coords", a.coords));
    }
    case "module":
      return importModule(a);
    case "gallery": {
      const source = gallerySource("a.problem", String(a.problem));
      if (source) return source;
      throw new InputError(
        `a.problem must start with one of ${Object.keys(DENSE_PROBLEMS).join(", ")}. For a sparse one, use readMatrix`,
      );
    }
    default:
      throw new InputError("a.kind must be toeplitz, kernel, module or gallery");
  }
}

function isWhole(a: object): a is Columns {
  return "values" in a && !["get", "rowStart", "columnStart", "rowIndex", "columnIndex"].some((name) => name in a);
}

export interface ImportedDense {
  readonly given: DenseGiven;
  readonly shape: Shape;
}

/** What the dense methods are given, or else what the sparse ones are. */
export function importDense(
  a: MatrixInput,
  options: Options,
  mustBeDense: boolean = isDenseMethod(options.method),
): ImportedDense | { readonly sparse: SparseInput } {
  if (typeof a !== "object" || a === null) return { sparse: a };
  const { coords = a.coords } = options;
  const pointsFor = (size: number): DenseMatrix | undefined =>
    coords === undefined ? undefined : importPoints("coords", coords, size);
  if (!("rows" in a) && "kind" in a) {
    if (a.kind === "kernel" && options.coords !== undefined) {
      throw new InputError("a kernel's coords are part of the matrix. Give them as a.coords, not as an option");
    }
    const source = importSource(a);
    const given = describedGiven("a", { ...source, points: source.points ?? pointsFor(source.size) }, options);
    return { given, shape: { rows: source.size, columns: source.size, complex: false } };
  }
  if (!isWhole(a) && !mustBeDense) return { sparse: a };
  const matrix = isWhole(a) || "get" in a ? importVectors("a", a) : importMatrix(a).matrix;
  if (!mustBeDense && !goesDense(matrix, options)) return { sparse: toSparse("a", matrix) };
  const shape = { rows: matrix.rows, columns: matrix.columns, complex: matrix.imaginary !== undefined };
  return { given: storedGiven("a", matrix, pointsFor(matrix.columns), options), shape };
}

/** A dense factor's `refactor` takes a whole new matrix of the same size, with the options of the first. */
export function denseRenewer(shape: Shape, { coords, ...choices }: Options): (a: unknown) => DenseGiven {
  const options = { ...choices, coords: coords === undefined ? undefined : importVectors("coords", coords) };
  return (a) => {
    const isMatrix = typeof a === "object" && a !== null && ("kind" in a || "rows" in a);
    const imported = isMatrix ? importDense(a as MatrixInput, options, true) : undefined;
    if (!imported || "sparse" in imported)
      throw new InputError("a dense factor's refactor takes a matrix, as factorize does");
    if (imported.shape.rows !== shape.rows || imported.shape.complex !== shape.complex) {
      throw new InputError(
        `the new matrix must be ${shape.complex ? "complex" : "real"} and of ${shape.rows} rows, as the factored one is`,
      );
    }
    return imported.given;
  };
}
