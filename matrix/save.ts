/** Writes a matrix in the format that the file's name asks for. */
import { toDense, toSparse } from "./dense.js";
import { InputError } from "./errors.js";
import { boeingChunks } from "./formats/boeing-write.js";
import { marketChunks } from "./formats/market-write.js";
import { npyChunks, npzChunks } from "./formats/numpy-write.js";
import { tableChunks } from "./formats/table-write.js";
import type { Chunks } from "./io/output-file.js";
import type { DenseMatrix, Matrix } from "./types.js";
import { writeByName } from "./write.js";

export interface OutputFormat {
  readonly holdsRhs?: boolean;
  readonly chunks: (path: string, matrix: Matrix, rhs?: DenseMatrix) => Chunks | Promise<Chunks>;
}

const FORMATS: Readonly<Record<string, OutputFormat>> = {
  mtx: { chunks: (_, a) => marketChunks(a) },
  rb: { chunks: (path, a) => boeingChunks(toSparse(path, a), "rutherford") },
  hb: { chunks: (path, a, rhs) => boeingChunks(toSparse(path, a), "harwell", rhs), holdsRhs: true },
  npz: { chunks: (path, a) => npzChunks(toSparse(path, a)) },
  npy: { chunks: (path, a) => npyChunks(toDense(path, a)) },
  csv: { chunks: (path, a) => tableChunks(toDense(path, a), ",") },
  txt: { chunks: (path, a) => tableChunks(toDense(path, a), " ") },
};

export function outputFormat(path: string): OutputFormat {
  const extension = /\.(\w+?)(?:\.gz)?$/.exec(path.toLowerCase())?.[1] ?? (path.startsWith("/dev/") ? "mtx" : "");
  if (Object.hasOwn(FORMATS, extension)) return FORMATS[extension];
  const known = Object.keys(FORMATS).map((name) => `.${name}`);
  throw new InputError(`${path}: the name must end in one of ${known.join(", ")}, with or without .gz after it`);
}

export async function save(path: string, matrix: Matrix, rhs?: DenseMatrix): Promise<void> {
  await writeByName(path, await outputFormat(path).chunks(path, matrix, rhs));
}
