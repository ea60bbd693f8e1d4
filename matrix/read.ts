import { toDense, toSparse } from "./dense.js";
import { InputError } from "./errors.js";
import type { Contents, DenseMatrix, LinearSystem } from "./types.js";

/** Reads a file of any known format, or builds `gallery:NAME,n=...`. */
export async function readContents(path: string): Promise<Contents> {
  if (/^gallery:/i.test(path)) return (await import("./gallery/index.js")).buildProblem(path);
  const [{ fileSource }, { readSource }] = await Promise.all([
    import("./io/input-file.js"),
    import("./formats/detect.js"),
  ]);
  const source = fileSource(path);
  try {
    const contents = await readSource(source);
    const { rows, columns } = contents.matrix;
    if (rows === 0 || columns === 0) throw new InputError(`${path}: the matrix is empty (${rows} x ${columns})`);
    return contents;
  } finally {
    await source.close();
  }
}

/** A matrix, with the right-hand side and the coordinates that its file or the gallery gives. */
export async function readSystem(path: string): Promise<LinearSystem> {
  const { matrix, rhs, coordinates, format, doubt } = await readContents(path);
  if (doubt) throw new InputError(`${path}: ${doubt}`);
  return { matrix: toSparse(path, matrix), rhs, coordinates, format };
}

/** Right-hand sides, guesses or coordinates. A single row of `expectedRows` numbers is taken as a column. */
export async function readDense(path: string, expectedRows?: number): Promise<DenseMatrix> {
  const dense = toDense(path, (await readContents(path)).matrix);
  return dense.rows === 1 && dense.columns === expectedRows ? { ...dense, rows: expectedRows, columns: 1 } : dense;
}
