import { marketChunks } from "./formats/market-write.js";
import { writeChunks } from "./io/output-file.js";
import type { DenseMatrix, SparseMatrix } from "./types.js";

export { checkTarget as checkWritable } from "./io/output-file.js";

export function writeDense(path: string, a: DenseMatrix): Promise<void> {
  return writeChunks(path, marketChunks(a));
}

export function writeSparse(path: string, a: SparseMatrix): Promise<void> {
  return writeChunks(path, marketChunks(a));
}
