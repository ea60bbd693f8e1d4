/** Checks and copies a dense matrix that a program gives by its `kind`, and not by its entries. */
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../matrix/errors.js";
import { DENSE_PROBLEMS } from "../matrix/gallery/dense/problems.js";
import { gallerySource, kernelSource, requireRoom, toeplitzSource } from "../matrix/structured/named/describe.js";
import type { MatrixSource } from "../matrix/structured/types.js";
import type { DenseMatrix } from "../matrix/types.js";
import { sharedCopy, type TypedArray } from "../runtime/memory/arrays.js";
import { CLONABLE_BYTES } from "../runtime/memory/cloning.js";
import { checkPoints } from "../solvers/driver/dense/problem.js";
import type { Columns, DenseInput, KernelInput, ModuleInput, Vectors } from "./api.js";
import { importVectors } from "./vectors.js";

export type Described = Exclude<DenseInput, Columns>;

/** Beside `kind` and `coords`. A misspelt one would otherwise give another matrix than was meant. */
const FIELDS: Record<Described["kind"], readonly string[]> = {
  toeplitz: ["column", "row"],
  kernel: ["kernel", "scale", "nugget", "length", "smoothness"],
  module: ["module", "size", "parameters"],
  gallery: ["problem"],
};

/** A matrix with entries may have a `kind` of its owner's. */
export function isDescribed(a: object): a is Described {
  return "kind" in a && (!("rows" in a) || (Object.hasOwn(FIELDS, String(a.kind)) && !("values" in a || "get" in a)));
}

function checkFields(a: Described): void {
  if (!Object.hasOwn(FIELDS, a.kind)) throw new InputError("a.kind must be toeplitz, kernel, module or gallery");
  const known = ["kind", ...FIELDS[a.kind], "coords"];
  const [stray] = Object.entries(a).find(([field, value]) => value !== undefined && !known.includes(field)) ?? [];
  if (stray) throw new InputError(`a ${a.kind} matrix has no field ${stray}; its fields are ${known.join(", ")}`);
}

export function importPoints(name: string, input: Vectors, size?: number): DenseMatrix {
  const points = importVectors(name, input);
  if (points.rows === 0) throw new InputError(`${name} is empty`);
  checkPoints(name, points, size);
  return points;
}

function importList(name: string, list: ArrayLike<number>): Float64Array {
  if (typeof list?.length !== "number") throw new InputError(`${name} must be an array of numbers`);
  return importVectors(name, list).values;
}

/** The module's own thread gets it by a plain clone. */
function importArray(name: string, array: TypedArray): TypedArray {
  if (array.byteLength > CLONABLE_BYTES) {
    throw new InputError(`${name} is past the limit of 4 GiB for one array. Split it, or have the module read it`);
  }
  return array.buffer.byteLength > CLONABLE_BYTES ? sharedCopy(array) : structuredClone(array);
}

function importPlainData(name: string, value: unknown, depth: number = 0): unknown {
  if (depth > 100) throw new InputError("a.parameters is cyclic, or nested past the limit of 100");
  if (Array.isArray(value)) return value.map((item, k) => importPlainData(`${name}[${k}]`, item, depth + 1));
  if (ArrayBuffer.isView(value) && !(value instanceof DataView)) return importArray(name, value as TypedArray);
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

function importKernel({ kernel, coords, scale, nugget, length, smoothness }: KernelInput): MatrixSource {
  const settings = Object.entries({ scale, nugget, length, smoothness }).filter(([, value]) => value !== undefined);
  const words = [kernel, ...settings.map(([key, value]) => `${key}=${String(value)}`)];
  return kernelSource("a", words, importPoints("a.coords", coords));
}

function importProblem(problem: string): MatrixSource {
  const source = gallerySource("a.problem", String(problem));
  if (source) return source;
  const names = Object.keys(DENSE_PROBLEMS).join(", ");
  throw new InputError(`a.problem must start with one of ${names}. For a sparse one, use readMatrix`);
}

export function importSource(a: Described): MatrixSource {
  checkFields(a);
  switch (a.kind) {
    case "toeplitz":
      return toeplitzSource(
        "a",
        importList("a.column", a.column),
        a.row === undefined ? undefined : importList("a.row", a.row),
      );
    case "kernel":
      return importKernel(a);
    case "module":
      return importModule(a);
    case "gallery":
      return importProblem(a.problem);
  }
}
