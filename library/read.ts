import { readSystem } from "../matrix/files/read.js";
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import { checkPath } from "./options.js";

/** Reads a file of any known format, or builds `gallery:NAME,n=...`, with what else the source has. */
export async function readMatrix(
  path: string,
): Promise<SparseMatrix & { readonly rhs?: DenseMatrix; readonly coords?: DenseMatrix }> {
  const { matrix, rhs, coordinates: coords } = await readSystem(checkPath(path));
  return { ...matrix, ...(rhs && { rhs }), ...(coords && { coords }) };
}
