import assert from "node:assert/strict";
import { test } from "node:test";
import { readCoordinates, readDense, readSystem } from "../../dist/matrix/files/read.js";
import { fileOf, refusal, rows, rowsOf, SAVED_AS } from "./support.js";

const fileOfLines = (text) => fileOf(`${text.replaceAll("; ", "\n")}\n`);
const matrix = async (text) => rowsOf((await readSystem(fileOfLines(text))).matrix);
const vectors = async (text, count) => rowsOf(await readDense(fileOfLines(text), count));
const points = async (text, count) => rowsOf(await readCoordinates(fileOfLines(text), count));
const lines = (count, line) => Array.from({ length: count }, (_, k) => line(k)).join("; ");

/** It is refused with this cause, and read as it stands once it is marked. */
async function assertDoubted(read, text, cause, count) {
  await assert.rejects(read(text, count), refusal(new RegExp(`line \\d: .*${cause}.*# dense`)), text);
  const numbers = text.replace(/^[a-z][^;]*; /i, "").replaceAll(",", " ");
  assert.deepEqual(await read(`# dense; ${text}`, count), rows(numbers), text);
}

test("pandas' numbered header is dropped where the numbers or their count show it", async () => {
  for (const change of [(same) => same, ...Object.values(SAVED_AS)]) {
    const { matrix } = await readSystem(fileOf(change("0,1,2\n4.25,-1.5,0.0\n0.5,3.0,1.0\n0.0,2.0,7.5\n")));
    assert.deepEqual(rowsOf(matrix), rows("4.25 -1.5 0; 0.5 3 1; 0 2 7.5"));
  }
  assert.deepEqual(await vectors("0; 1.5; 2.0", 2), rows("1.5; 2"));
  assert.deepEqual(await vectors("0,1,2; 1.5,2.5,3.5", 3), rows("1.5; 2.5; 3.5"));
  assert.deepEqual(await points("0,1; 7,3; 4,5", 2), rows("7 3; 4 5"));
  const long = Array.from({ length: 40_000 }, (_, k) => [-k - 1, k + 0.5]);
  assert.deepEqual(await matrix(`0,1; ${long.map(([a, b]) => `${a}.0,${b}`).join("; ")}`), long);
});

test("points on a line may start with a bare 0", async () => {
  assert.deepEqual(await points("0; 0.25; 0.125"), rows("0; 0.25; 0.125"));
  await assertDoubted(points, "0; 0.0; 0.5", "header or data");
});

test("a first line that may be a header or a size is refused", async () => {
  for (const text of [
    "0,1,2; 4,-1,0; -1,4,-1; 0,-1,4",
    "0,1; 0.25,0.5; 0.75,1.5",
    "1,2,3; 4.5,-1.0,0.0; -1.0,4.5,-1.0; 0.0,-1.0,4.5",
    "0; 0.25; 0.75",
    "3; 0.5; 1.5; 2.5",
  ]) {
    await assertDoubted(matrix, text, "header or data");
  }
  await assertDoubted(vectors, "0; 5; 7", "header or data", 2);
  await assertDoubted(points, "0,1; 0.25,0.5; 0.75,1.5", "header or data");
});

test("a list of entries is not taken for dense rows", async () => {
  const listings = {
    "row column value": ["1 1 4; 1 2 -1; 2 1 -1; 2 2 3", "1 1 4.5; 2 2 5.5; 3 3 6.5", "row,col,value; 0,0,4; 1,1,5"],
    "row column real imaginary": [
      "3 1 0.5 1; 1 1 4 0; 2 3 -1 2; 2 2 3 0; 3 3 5 1",
      "1.0 1.0 4.0 0.0; 1.0 3.0 1.0 2.0; 2.0 2.0 3.0 0.0; 3.0 1.0 1.0 -2.0; 3.0 3.0 5.0 0.0",
    ],
    "row column": ["1 1; 2 1; 2 2; 3 2; 3 3"],
    "node dof node dof value": [
      "101,1,101,1,8.5; 101,2,101,1,-2.5; 101,2,101,2,9.5",
      "1,1,1,1,8; 1,2,1,1,-2; 1,2,1,2,9; 2,1,1,2,-2; 2,1,2,1,7; 2,2,2,2,6",
    ],
  };
  for (const [form, texts] of Object.entries(listings)) {
    for (const text of texts) await assertDoubted(matrix, text, `"${form}"`);
  }
  await assertDoubted(vectors, "1,1,0.5; 1,2,0; 2,1,-3; 2,2,1.5", "node dof value", 4);
});

test("a first column that may be an index is refused, and one that is named so is dropped", async () => {
  await assertDoubted(matrix, "0,4,-1,0; 1,-1,4,-1; 2,0,-1,4", "an index or data");
  await assertDoubted(vectors, "0,1.5; 1,2.5; 2,0.5", "an index or data", 3);
  await assertDoubted(
    vectors,
    lines(8, (k) => `${100 + 3 * k} 0.5`),
    "an index or data",
    8,
  );
  await assertDoubted(points, "1 0.5 0.5; 2 1.5 0.5; 3 1.5 2.5", "an index or data", 3);
  await assertDoubted(vectors, "node,load; 2,1.5; 1,2.5", "does not count the rows", 2);
  assert.deepEqual(await vectors("dof,load; 1,1.5; 2,2.5", 2), rows("1.5; 2.5"));
  assert.deepEqual(await points(",Node ID,x,y; 0,1,0.5,3; 1,2,1.5,4", 2), rows("0.5 3; 1.5 4"));
});

test("ordinary tables of whole numbers are read as they stand", async () => {
  const fits = [(k) => `${k} 1`, (k) => `1 ${k} ${k * k} ${k ** 3}`, (k) => `1 ${k % 2} ${k / 4} 7 ${k}`];
  for (const text of [
    "0 1; 1 0",
    "0 1 2; 1 0 1; 2 1 0",
    "1 2 3; 4 5 6",
    "0; 1; 2",
    ...fits.map((fit) => lines(9, fit)),
  ]) {
    assert.deepEqual(await matrix(text), rows(text), text);
  }
  assert.deepEqual(await matrix("t,y; 0,0.5; 1,1.5; 2,4.5"), rows("0 0.5; 1 1.5; 2 4.5"));
  for (const text of ["0; 0.5; 1.0", "1 0 -0.5; 0 1 0.5; 1 0 -1.5; 0 1 0.5"]) {
    assert.deepEqual(await vectors(text, rows(text).length), rows(text), text);
  }
  for (const text of ["0 1; 0.5 0.25", lines(9, (k) => `${k} 0`), lines(9, (k) => `${k % 3} ${k >> 1} 0.5`)]) {
    assert.deepEqual(await points(text, rows(text).length), rows(text), text);
  }
});

test("a header that names no index shows that whole numbers are data", async () => {
  const houses = lines(9, (k) => `${1 + (k >> 1)},${1 + (k % 3)},${k}.5,1`);
  assert.deepEqual(await matrix(`beds,baths,area,const; ${houses}`), rows(houses.replaceAll(",", " ")));
  assert.deepEqual(await vectors("ramp,noise; 1,0.5; 2,-0.25; 3,0.75", 3), rows("1 0.5; 2 -0.25; 3 0.75"));
  const route = lines(9, (k) => `${10 * k},${k}.5`);
  assert.deepEqual(await points(`lon,lat; ${route}`, 9), rows(route.replaceAll(",", " ")));
  await assertDoubted(vectors, "i,load; 1,0.5; 2,-0.25; 3,0.75", "an index or data", 3);
});

test("headers of entries in any order, of a complex number's parts, of a wide frame and of years are doubted", async () => {
  await assertDoubted(matrix, "data,row,col; -1.5,2,1; -1.5,3,2; 2.5,1,1; 2.5,2,2", '"row column value"');
  await assertDoubted(vectors, "real,imag; 0.5,1.5; 2.5,-1.5", "complex", 2);
  await assertDoubted(matrix, "0,1,2,3; 6,7,6,-4; -5,-4,0,-4; -4,-2,4,2", "header or data");
  await assertDoubted(matrix, "2019,2020; 1.5,2.25; 3.5,1.75; 1.5,2.75", "header or data");
});
