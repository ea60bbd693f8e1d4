/** The matrix that a factor was made from, which a later solve checks its answers against. */
import { createHash } from "node:crypto";
import type { SparseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import { fromRoot } from "../monitor.js";
import type { Given } from "../system.js";
import { getJoined, lengthsOf, range, startsOf } from "./pieces.js";
import type { Part, Reader, Writer } from "./types.js";

const ROWS_A_PIECE = 2 ** 14;
const HASHED_AT_ONCE = 2 ** 24;

type RowParts = [lengths: Int32Array, columnIndex: Int32Array, values: Float64Array, imaginary: Float64Array];

function piecesOnRoot(job: Job, rows: number): Iterable<number> {
  return range(0, job.rank === 0 ? Math.ceil(rows / ROWS_A_PIECE) : 0);
}

export function saveGiven(job: Job, given: Given | undefined, writer: Writer): void {
  const { matrix: a, ...hints } = given ?? {};
  writer.put("shape", a && { rows: a.rows, columns: a.columns, complex: a.imaginary !== undefined });
  writer.put("hints", hints);
  writer.putPieces("rows", piecesOnRoot(job, a?.rows ?? 0), (piece): RowParts => {
    const { rows, rowStart, columnIndex, values, imaginary = new Float64Array(0) } = a!;
    const [first, end] = [piece * ROWS_A_PIECE, Math.min(rows, (piece + 1) * ROWS_A_PIECE)];
    const [from, to] = [rowStart[first], rowStart[end]];
    const lengths = lengthsOf(rowStart, first, end);
    return [lengths, columnIndex.subarray(from, to), values.subarray(from, to), imaginary.subarray(from, to)];
  });
}

export function restoreGiven(job: Job, reader: Reader): Given | undefined {
  const { rows, columns, complex } = reader.get<{ rows: number; columns: number; complex: boolean }>("shape");
  const hints = reader.getOnRoot<Omit<Given, "matrix">>("hints");
  const [lengths, columnIndex, values, imaginary] = getJoined<RowParts>(
    job,
    reader,
    { name: "rows", wanted: piecesOnRoot(job, rows) },
    [Int32Array, Int32Array, Float64Array, Float64Array],
  );
  const rowStart = startsOf(job, lengths);
  const matrix: SparseMatrix = { rows, columns, rowStart, columnIndex, values, ...(complex && { imaginary }) };
  return hints && { ...hints, matrix };
}

/** Differs wherever the factor could. */
export function fingerprintOf(job: Job, given: Given | undefined): string {
  return fromRoot(job, () => {
    const { matrix, coordinates, parts, nearNull } = given!;
    const hash = createHash("sha256");
    const add = (part: Part | undefined): void => {
      hash.update(`${part?.length};`);
      for (let at = 0; part && at < part.length; at += HASHED_AT_ONCE)
        hash.update(part.subarray(at, at + HASHED_AT_ONCE));
    };
    hash.update(`${matrix.rows} x ${matrix.columns};`);
    for (const part of [matrix.rowStart, matrix.columnIndex, matrix.values, matrix.imaginary, parts]) add(part);
    for (const vectors of [coordinates, nearNull]) [vectors?.values, vectors?.imaginary].forEach(add);
    return hash.digest("hex");
  });
}
