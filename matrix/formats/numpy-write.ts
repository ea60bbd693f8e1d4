import { endianness } from "node:os";
import type { Chunks } from "../io/output-file.js";
import type { DenseMatrix, SparseMatrix } from "../types.js";
import { NPY_MAGIC } from "./npy-read.js";
import type { Values } from "./stores.js";

const BYTE_ORDER = endianness() === "LE" ? "<" : ">";
const NUMBERS_PER_CHUNK = 1 << 16;

function header(type: string, shape: readonly number[]): Buffer {
  const order = shape.length > 1 ? "True" : "False";
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const fields = `{'descr': '${type}', 'fortran_order': ${order}, 'shape': (${sizes}), }`;
  // Version 1.0, and a length that makes the data start at byte 128.
  return Buffer.from(`${NPY_MAGIC}\x01\x00\x76\x00${fields.padEnd(0x75)}\n`, "latin1");
}

function bytesOf(array: Float64Array | Int32Array): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

function* indexChunks(indices: Int32Array): Generator<Uint8Array> {
  yield header(`${BYTE_ORDER}i4`, [indices.length]);
  for (let start = 0; start < indices.length; start += NUMBERS_PER_CHUNK) {
    yield bytesOf(indices.subarray(start, start + NUMBERS_PER_CHUNK));
  }
}

function valueHeader(shape: readonly number[], complex: boolean): Buffer {
  return header(BYTE_ORDER + (complex ? "c16" : "f8"), shape);
}

function* valueChunks(a: Values, shape: readonly number[]): Generator<Uint8Array> {
  yield valueHeader(shape, a.imaginary !== undefined);
  yield* npyValueChunks(a);
}

export function* npyValueChunks({ values, imaginary }: Values): Generator<Uint8Array> {
  for (let start = 0; start < values.length; start += NUMBERS_PER_CHUNK) {
    const real = values.subarray(start, start + NUMBERS_PER_CHUNK);
    const part = (_: unknown, k: number): number => (k % 2 === 0 ? values : imaginary!)[start + (k >> 1)];
    yield bytesOf(imaginary ? new Float64Array(2 * real.length).map(part) : real);
  }
}

export function npyChunks(a: DenseMatrix): Chunks {
  return valueChunks(a, [a.rows, a.columns]);
}

export function npyHeader(rows: number, columns: number, complex: boolean): Uint8Array {
  return valueHeader([rows, columns], complex);
}

/** As `scipy.sparse.save_npz` writes a CSR matrix. */
export async function npzChunks(a: SparseMatrix): Promise<Chunks> {
  const { zipChunks } = await import("../io/zip-write.js");
  return zipChunks({
    "indices.npy": indexChunks(a.columnIndex),
    "indptr.npy": indexChunks(a.rowStart),
    "format.npy": [header("|S3", []), Buffer.from("csr")],
    "shape.npy": indexChunks(Int32Array.of(a.rows, a.columns)),
    "data.npy": valueChunks(a, [a.values.length]),
  });
}
