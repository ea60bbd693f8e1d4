import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gunzipSync, gzipSync } from "node:zlib";
import { readContents, readDense, readSystem } from "../../dist/matrix/files/read.js";
import { fixture, matrixOf, refusal, rows, rowsOf } from "./support.js";

const A = rows("1.5 0 -2 0 0 0; 0 3 0 0 0.25 0; 4 0 0 5 0 0; 0 0 6 0 0 -7");
const bytesOf = (name) => readFileSync(fixture(name));

test("what SciPy and NumPy wrote is read, also through gzip", async () => {
  const spare = ["csr-slack", "complex-csc-slack", "bsr-slack", "bsr-columns-slack", "dia-padded"];
  const names = ["csr", "csc", "coo", "dia", "bsr", "dense", "complex", ...spare].map((name) => `${name}.npz`);
  for (const name of [...names, "rows-f8.npy", "columns-f4.npy", "half.npy", "complex.npy"]) {
    for (const bytes of [bytesOf(name), gzipSync(bytesOf(name))]) {
      const a = await matrixOf(bytes);
      assert.deepEqual(rowsOf(a), A, name);
      assert.equal(a.values.length, 8, name);
      const imaginary = name.startsWith("complex") ? A.map((row) => row.map((value) => 0 - 2 * value)) : undefined;
      assert.deepEqual(a.imaginary && rowsOf(a, "imaginary"), imaginary, name);
    }
  }
  assert.deepEqual(rowsOf(await readDense(fixture("vector-i8.npy"))), [[3], [-4], [2 ** 40]]);
});

test("an archive gives its matrix, right-hand side and coordinates, and names the rest", async () => {
  for (const name of ["collection.tar.gz", "long-gnu.tar.gz", "long-pax.tar.gz", "collection.zip"]) {
    const { matrix, rhs, coordinates, skipped } = await readContents(fixture(name), { purpose: "matrix" });
    assert.deepEqual(
      [matrix, rhs, coordinates].map((a) => rowsOf(a)),
      ["2 -1; -1 4", "1; 3", "0 5; 1 6"].map(rows),
      name,
    );
    assert.deepEqual(
      skipped.map((path) => path.split("/").at(-1)),
      ["tiny_x.mtx", "tiny_nodename.txt"],
    );
  }
});

test("a gzip file of several members is one text", async () => {
  assert.deepEqual(rowsOf(await matrixOf(Buffer.concat([gzipSync("1 2\n3"), gzipSync(" 4\n")]))), rows("1 2; 3 4"));
});

test("damage is found and named", async () => {
  const flipped = (bytes, at) => Buffer.from(bytes.map((byte, k) => (k === at ? byte ^ 1 : byte)));
  const packed = bytesOf("collection.tar.gz");
  const tar = gunzipSync(packed);
  const stored = bytesOf("csc.npz");
  const dense = bytesOf("rows-f8.npy");
  const cases = [
    [packed.subarray(0, 100), /damaged or cut short/],
    [flipped(packed, packed.length - 6), /gzip data is damaged/],
    [tar.subarray(0, 3600), /tar archive is damaged or cut short/],
    [flipped(tar, 1030), /tar archive is damaged/],
    [Buffer.from(tar.toString("latin1").replace("2 1 -1", "2 1 -x"), "latin1"), /tiny\/tiny.mtx, line 4/],
    [stored.subarray(0, 500), /zip archive is damaged/],
    [flipped(stored, stored.indexOf(Buffer.from(Float64Array.of(1.5).buffer))), /data.npy: .*checksum/],
    [dense.subarray(0, -8), /after 23 of the 24 entries/],
    [Buffer.concat([dense, dense]), /more data/],
    [Buffer.from(dense.toString("latin1").replace("(4, 6), }        ", "(999999, 99999),}"), "latin1"), /limit/],
    [[1, 2, 3, 4, 5].reduce((bytes) => gzipSync(bytes), "1\n"), /nest past the limit/],
    [gzipSync(""), /empty/],
  ];
  for (const [bytes, message] of cases) await assert.rejects(matrixOf(bytes), refusal(message));
  const unusable = {
    "nan.npy": /entry 1 .*not a finite/,
    "dia-nan.npz": /data.npy: entry \d+ .*not a finite/,
    "objects.npy": /save_npz/,
    "several.npz": /several/,
    "several.tar.gz": /several/,
  };
  for (const [name, message] of Object.entries(unusable))
    await assert.rejects(readSystem(fixture(name)), refusal(message));
});
