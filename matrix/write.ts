import { marketChunks } from "./formats/market-write.js";
import { writeChunks, type Chunks } from "./io/output-file.js";
import type { DenseMatrix, SparseMatrix } from "./types.js";

export { checkWritable } from "./io/output-file.js";

/** A name that ends in .gz is compressed. */
export async function writeByName(path: string, chunks: Chunks): Promise<void> {
  return writeChunks(path, /\.gz$/i.test(path) ? (await import("./io/gzip.js")).gzip(chunks) : chunks);
}

/** As a Matrix Market array, general, with digits enough to read back the same bits. */
export function writeDense(path: string, a: DenseMatrix): Promise<void> {
  return writeByName(path, marketChunks(a));
}

/** As Matrix Market coordinates; one triangle if the matrix has an exact symmetry. */
export function writeSparse(path: string, a: SparseMatrix): Promise<void> {
  return writeByName(path, marketChunks(a));
}
