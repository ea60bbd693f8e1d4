import assert from "node:assert/strict";
import { test } from "node:test";
import { readContents } from "../../dist/matrix/files/read.js";
import { boeing, fileOf, matrixOf, refusal, rows, rowsOf, SAVED_AS, UNSYMMETRIC_BOEING } from "./support.js";

const read = (text) => readContents(fileOf(text), { purpose: "matrix" });
const FORMATS = "(9I2) (9I2) (4E6.1) (4E6.1)";

test("touching fields and Fortran's exponents are read, however the file was saved", async () => {
  for (const [name, change] of Object.entries({ clean: (text) => text, ...SAVED_AS })) {
    const { matrix, rhs } = await read(change(UNSYMMETRIC_BOEING));
    assert.deepEqual(rowsOf(matrix), rows("4.5 0 0.001; 0 1234.5 0; -1.25 0 -7"), name);
    assert.deepEqual(rowsOf(rhs), rows("1; -2; 0.3"), name);
  }
});

test("each type gives its matrix", async () => {
  const triangle = [" 1 3 4", " 1 2 2"];
  const cases = [
    [["rsa 2 2 3", FORMATS, ...triangle, "1. 2. 3."], "1 2; 2 3"],
    [["PSA 2 2 3 0", "(9I2) (9I2)", ...triangle], "1 1; 1 1"],
    [["ira 3 2 3 0", "(9I2) (9I2) (9I2)", ...triangle, "-1-2-3"], "-1 0; -2 -3; 0 0"],
    [["RZA 2 2 1 0", FORMATS, " 1 2 2", " 2", "5."], "0 -5; 5 0"],
    [["CHA 2 2 3 0", FORMATS, ...triangle, "1. 0. 2. 3.", "4. 0."], "1 2; 2 4", "0 -3; 3 0"],
    [["RUE 3 2 4 8", FORMATS, " 1 3 5", " 1 2 3 2", "1. 2. 3. 4.", "5. 6. 7. 8."], "1 3 0; 2 12 6; 0 7 5"],
    [["RSE 3 2 4 6", FORMATS, " 1 3 5", " 1 2 3 2", "1. 2. 3. 4.", "5. 6."], "1 2 0; 2 9 5; 0 5 4"],
    [["PSE 3 2 4 0", "(9I2) (9I2)", " 1 3 5", " 1 2 3 2"], "1 1 0; 1 1 1; 0 1 1"],
  ];
  for (const [lines, real, imaginary] of cases) {
    const a = await matrixOf(boeing(lines));
    assert.deepEqual(rowsOf(a), rows(real), lines[0]);
    assert.deepEqual(a.imaginary && rowsOf(a, "imaginary"), imaginary && rows(imaginary), lines[0]);
  }
});

test("formats are understood as Fortran understands them", async () => {
  const cases = [
    ["(1P2D8.1)", " 1.5D+01-2.5D-01", "15; -0.25"],
    ["(2E 8.1)", " .15+002 -.25+00", "15; -0.25"],
    ["(2(1X,ES7.1E2))", " 1.5E+01 2.5E-01", "15; 0.25"],
    ["(2F5.2)", " 1500 -.25", "15; -0.25"],
    ["(1P,2F6.1)", " 150.0  -2.5", "15; -0.25"],
    ["(3E8.1)", " 1.5E+01-2.5E-01leftover", "15; -0.25"],
    ["(2E9.1)", " 1.5E+01 -2.5E-01", "15; -0.25"],
  ];
  for (const [format, line, expected] of cases) {
    const a = await matrixOf(boeing(["RRA 2 1 2 0", `(9I2) (9I2) ${format}`, " 1 3", " 1 2", line]));
    assert.deepEqual(rowsOf(a), rows(expected), format);
  }
});

test("right-hand sides may be full, sparse or by elements", async () => {
  const diagonal = (type) => ["RUA 3 3 3 0", FORMATS, type, " 1 2 3 4", " 1 2 3", "1. 1. 1."];
  const cases = [
    [[...diagonal("F 2"), "1. 2. 3. 4.", "5. 6."], "1 4; 2 5; 3 6"],
    [[...diagonal("F 2"), "1. 2. 3.", "4. 5. 6."], "1 4; 2 5; 3 6"],
    [[...diagonal("M 2 2"), " 1 2 3", " 3 1", "7. 8."], "0 8; 0 0; 7 0"],
    [["PSE 3 2 4 0", FORMATS, "M 1", " 1 3 5", " 1 2 3 2", "1. 2. 3. 4."], "1; 6; 3"],
  ];
  for (const [lines, expected] of cases) assert.deepEqual(rowsOf((await read(boeing(lines, 2))).rhs), rows(expected));
  const { rhs, skipped } = await read(boeing([...diagonal("FGX 1"), "1. 2. 3.", "0. 0. 0.", "1. 2. 3."], 3));
  assert.deepEqual([rowsOf(rhs), skipped], [rows("1; 2; 3"), ["starting guesses", "exact solutions"]]);
});

test("a bad file is refused with its cause and line", async () => {
  const changes = [
    ["RUA", "RXA", /line 3: expected a line with a type/],
    ["RUA", "RSA", /line 3: .*declared symmetric, but both/],
    ["RUA", "RZA", /line 3: .*diagonal/],
    ["RUA                        3", "RUA              90000000000", /line 3: .*limit/],
    ["(5I1)", "(5A1)", /line 4: "\(5A1\)" is not a Fortran format/],
    ["F   ", "Q   ", /line 5: expected the type/],
    ["    1    3    4    6", "    0    2    3    5", /line 6: the first pointer is 0/],
    ["    1    3    4    6", "    1    4    3    6", /line 6: .*never fall/],
    ["    1    3    4    6", "    1    3    4    5", /line 6: .*5 entries/],
    ["13213", "13214", /line 7: index 4/],
    ["13213", "1321", /line 7: expected 5 entries/],
    ["0.45000000E+01", "           NaN", /line 8: "NaN" is not a finite number/],
    [" 3.000000000D-01\n", "", /after 2 of the 3 entries/],
    ["D-01\n", "D-01\n 4.0\n", /line 12: there are more entries/],
  ];
  for (const [from, to, message] of changes)
    await assert.rejects(read(UNSYMMETRIC_BOEING.replace(from, to)), refusal(message));
});
