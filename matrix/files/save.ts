/** Writes a matrix in the format that the file's name asks for. */
import { toDense, toSparse, zeros } from "../dense.js";
import { InputError } from "../errors.js";
import { boeingChunks } from "../formats/boeing-write.js";
import { marketChunks, marketColumnChunks } from "../formats/market-write.js";
import { npyChunks, npyColumnChunks, npzChunks } from "../formats/numpy-write.js";
import { numberLines, tableChunks } from "../formats/table-write.js";
import type { Chunks } from "../io/output-file.js";
import type { DenseMatrix, Matrix } from "../types.js";
import { writeByName } from "./write.js";

export interface OutputFormat {
  readonly holdsRhs?: boolean;
  readonly chunks: (path: string, matrix: Matrix, rhs?: DenseMatrix) => Chunks | Promise<Chunks>;
  /** Of vectors or coordinates, where they are written otherwise than a matrix. */
  readonly columnsChunks?: (columns: DenseMatrix) => Chunks;
  /** Of one real column that comes in pieces, where the format needs no more than a piece at a time. */
  readonly pieceChunks?: (rows: number, pieces: Iterable<Float64Array>) => Chunks;
}

function table(separator: string): OutputFormat {
  return {
    chunks: (path, a) => tableChunks(toDense(path, a), separator, true),
    columnsChunks: (columns) => tableChunks(columns, separator, false),
    pieceChunks: (_, pieces) => numberLines(pieces),
  };
}

const FORMATS: Readonly<Record<string, OutputFormat>> = {
  mtx: { chunks: (_, a) => marketChunks(a), pieceChunks: marketColumnChunks },
  rb: { chunks: (path, a) => boeingChunks(toSparse(path, a), "rutherford") },
  hb: { chunks: (path, a, rhs) => boeingChunks(toSparse(path, a), "harwell", rhs), holdsRhs: true },
  npz: { chunks: (path, a) => npzChunks(toSparse(path, a)) },
  npy: { chunks: (path, a) => npyChunks(toDense(path, a)), pieceChunks: npyColumnChunks },
  csv: table(","),
  txt: table(" "),
};

function namedFormat(path: string): OutputFormat | undefined {
  const extension = /\.(\w+?)(?:\.gz)?$/.exec(path.toLowerCase())?.[1] ?? (path.startsWith("/dev/") ? "mtx" : "");
  return Object.hasOwn(FORMATS, extension) ? FORMATS[extension] : undefined;
}

export function outputFormat(path: string): OutputFormat {
  const format = namedFormat(path);
  if (format) return format;
  const known = Object.keys(FORMATS).map((name) => `.${name}`);
  throw new InputError(`${path}: the name must end in one of ${known.join(", ")}, with or without .gz after it`);
}

export async function save(path: string, matrix: Matrix, rhs?: DenseMatrix): Promise<void> {
  await writeByName(path, await outputFormat(path).chunks(path, matrix, rhs));
}

/** Vectors or coordinates. A name that asks for no format gets Matrix Market. */
export async function saveColumns(path: string, columns: DenseMatrix): Promise<void> {
  const { columnsChunks, chunks } = namedFormat(path) ?? FORMATS.mtx;
  await writeByName(path, columnsChunks?.(columns) ?? (await chunks(path, columns)));
}

/** As `saveColumns`, of one real column that comes in pieces. */
export async function savePieces(path: string, rows: number, pieces: Iterable<Float64Array>): Promise<void> {
  const { pieceChunks } = namedFormat(path) ?? FORMATS.mtx;
  if (pieceChunks) return writeByName(path, pieceChunks(rows, pieces));
  const whole = zeros(path, rows, 1, false);
  let filled = 0;
  for (const piece of pieces) {
    whole.values.set(piece, filled);
    filled += piece.length;
  }
  await saveColumns(path, whole);
}
