import assert from "node:assert/strict";
import { totalmem } from "node:os";
import { test } from "node:test";
import fc from "fast-check";
import { requireMemory } from "../../dist/matrix/limits.js";
import { readSystem } from "../../dist/matrix/files/read.js";
import { folder, freshPath, matrixOf, refusal, rows, rowsOf, SAVED_AS } from "./support.js";

const market = (kind, body) => `%%MatrixMarket ${kind}\n${body.replaceAll("/", "\n")}\n`;
const general = (body) => market("matrix coordinate real general", body);

test("each kind of file gives its matrix", async () => {
  const cases = [
    ["matrix coordinate integer general", "2 3 3/2 3 5/1 1 2/2 3 -1", "2 0 0; 0 0 4"],
    ["matrix coordinate pattern symmetric", "2 2 2/1 1/2 1", "1 1; 1 0"],
    ["matrix coordinate pattern skew-symmetric", "2 2 1/2 1", "0 -1; 1 0"],
    ["matrix coordinate real general", "1 2 0", "0 0"],
    ["matrix array real general", "2 2/1/2/3/4", "1 3; 2 4"],
    ["matrix array real general", "3 1/1 2/3", "1; 2; 3"],
    ["matrix array real symmetric", "3 3/1/2/3/4/5/6", "1 2 3; 2 4 5; 3 5 6"],
    ["matrix array integer skew-symmetric", "3 3/1/2/3", "0 -1 -2; 1 0 -3; 2 3 0"],
    ["matrix array complex hermitian", "2 2/1 0/2 3/4 0", "1 2; 2 4", "0 -3; 3 0"],
    ["matrix coordinate complex general", "1 2 2/1 1 (1.5,2.5)/1 2 0 3", "1.5 0", "2.5 3"],
    ["vector coordinate real general", "3 2/3 7/1 5", "5; 0; 7"],
    ["vector array real", "2/5/6", "5; 6"],
  ];
  for (const [kind, body, real, imaginary] of cases) {
    const a = await matrixOf(market(kind, body));
    assert.deepEqual(rowsOf(a), rows(real), kind);
    assert.deepEqual(a.imaginary && rowsOf(a, "imaginary"), imaginary && rows(imaginary), kind);
  }
});

test("entries in any order, triangle and symmetry are mirrored and summed, and zeros are dropped", async () => {
  const n = 5;
  const signs = { general: [0, 0], symmetric: [1, 1], "skew-symmetric": [-1, -1], hermitian: [1, -1] };
  const small = fc.integer({ min: -2, max: 2 });
  const entries = fc.array(fc.tuple(fc.nat(n - 1), fc.nat(n - 1), small, small), { size: "max", maxLength: 30 });
  const symmetries = fc.constantFrom(...Object.keys(signs));
  const property = fc.asyncProperty(
    entries,
    symmetries,
    fc.nat(2),
    fc.nat(2),
    async (list, symmetry, triangle, order) => {
      const isStored = ([i, j]) =>
        symmetry === "general" ||
        (i === j ? symmetry === "symmetric" : i > j === [true, false, (i + j) % 2 === 0][triangle]);
      const stored = list.filter(isStored).sort((p, q) => (order < 2 ? p[order] - q[order] : 0));
      const lines = stored.map(([i, j, ...value]) => [i + 1, j + 1, ...value].join(" "));
      const a = await matrixOf(
        market(`matrix coordinate complex ${symmetry}`, [`${n} ${n} ${lines.length}`, ...lines].join("/")),
      );
      ["values", "imaginary"].forEach((name, part) => {
        const expected = Array.from({ length: n }, () => new Array(n).fill(0));
        for (const [i, j, ...value] of stored) {
          expected[i][j] += value[part];
          if (i !== j) expected[j][i] += signs[symmetry][part] * value[part];
        }
        assert.deepEqual(rowsOf(a, name), expected);
      });
      assert.ok(a.values.every((value, k) => value !== 0 || a.imaginary[k] !== 0));
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 400 });
});

test("a file gives the same matrix however it was saved", async () => {
  const text = market("matrix coordinate real skew-symmetric", "% Größe 3/3 3 2/2 1 -1.25e0/3 2 1234.5");
  const variants = {
    ...SAVED_AS,
    "one percent sign": (clean) => clean.slice(1),
    "a comment above the banner": (clean) => `% made by hand\n${clean}`,
    "comments among the entries": (clean) => clean.replace("e0\n", "e0 % first\n% second\n"),
    tabs: (clean) => clean.replaceAll(" ", "\t"),
    commas: (clean) => clean.replaceAll(" ", ","),
    "no-break spaces": (clean) => clean.replaceAll(" ", "\u00a0"),
    "decimal commas": (clean) => clean.replaceAll(".", ","),
    "indices as reals": (clean) => clean.replace("3 3 2\n2 1", "3.0 3.0 2.0\n2.0000000e+00 1.0000000e+00"),
  };
  for (const [name, change] of Object.entries(variants)) {
    assert.deepEqual(rowsOf(await matrixOf(change(text))), rows("0 1.25 0; -1.25 0 -1234.5; 0 1234.5 0"), name);
  }
});

test("numbers may be spelled as other languages spell them", async () => {
  const spellings = [
    "+1250.",
    "1.25D+03",
    "1.25d3",
    ".125E4",
    "1.25Q3",
    "1.25f3",
    "0.125+004",
    "1,250.0",
    "1.250,0",
    "1'250",
    '"1250"',
    "１２５０",
  ];
  for (const word of spellings) assert.deepEqual(rowsOf(await matrixOf(general(`1 1 1/1 1 ${word}`))), [[1250]], word);
});

test("lines are counted rightly across chunks, whatever ends them", async () => {
  const count = 150_000;
  for (const end of ["\n", "\r\n", "\r"]) {
    const text = general(`1 1 ${count + 1}/${"1 1 1/".repeat(count)}1 1 x`).replaceAll("\n", end);
    await assert.rejects(matrixOf(text), refusal(new RegExp(`line ${count + 3}: "x"`)));
  }
});

test("a size past the memory there is gets refused", () => {
  assert.throws(() => requireMemory("here", totalmem() + 1, "it"), refusal(/here: it needs .* GiB, past the limit/));
});

test("a bad file is refused with its cause and line", async () => {
  const cases = [
    ["", /empty/],
    [" \n\n", /empty/],
    [general("0 0 0"), /empty/],
    [general("% nothing"), /before its size line/],
    [general("2 2"), /line 2: expected a size line/],
    [general("2 -2 1"), /line 2: expected a size line/],
    [general("3 3 3/1 1 1/2 2 1"), /after 2 of the 3 entries/],
    [general("2 2 1/1 1 1/2 2 1"), /line 4: there are more entries/],
    [general("2 2 1/0 1 1"), /line 3: row index 0.*counts from 1/],
    [general("2 2 1/1 3 1"), /line 3: column index 3 is outside 1 to 2/],
    [general("2 2 1/4294967297 1 1"), /line 3: row index 4294967297/],
    [general("2 2 1/1.5 1 1"), /line 3: .*not a whole number/],
    [general("2 2 1/1 1"), /line 3: .*row, column, value/],
    [general("2 2 1/1 1 2 3"), /line 3: .*row, column, value/],
    [general("2 2 1/1 1 nan"), /line 3: "nan" is not a finite number/],
    [general("2 2 1/1 1 1e999"), /line 3: .*too large/],
    [general("2 2 1/1 1 1.5e"), /line 3: "1.5e" is not a number/],
    [general("2 2 1/1 1 5%"), /line 3: "5%" is not a number/],
    [general("2 2 1/1 1 1,234"), /line 3: "1,234" is ambiguous/],
    [general("2 2 2/1 1 1.234/2 2 0,5"), /line 4: .*decimal comma/],
    [general("2 2 2/1 1 1e308/1 1 1e308"), /duplicate entries/],
    [general("90000000000 90000000000 1/1 1 1"), /line 2: .*limit/],
    [general("2 2 3000000000"), /line 2: .*limit/],
    [market("matrix array real general", "100000 100000"), /line 2: .*limit/],
    [market("matrix array real general", "2 2/1 2/3 4"), /line 3: .*one on a line/],
    [market("matrix array pattern general", "1 1"), /line 1: .*pattern/],
    [market("matrix coordinate quaternion general", "1 1 0"), /line 1: .*"quaternion".*real, integer/],
    [market("matrix coordinate real", "1 1 0"), /line 1: .*symmetry is missing/],
    [market("matrix coordinate real symmetric", "2 3 0"), /must be square/],
    [market("matrix coordinate real symmetric", "2 2 2/1 2 1/2 1 1"), /declared symmetric, but both/],
    [market("matrix coordinate real skew-symmetric", "2 2 1/1 1 1"), /line 3: .*diagonal/],
    [market("matrix coordinate complex hermitian", "2 2 1/1 1 1 1"), /line 3: .*not real/],
    ["3 3 3\n1 1 1.5\n2 2 1\n3 3 1\n", /line 1: with no banner/],
    [Buffer.from([1, 2, 3, 0, 0, 7]), /binary/],
    ["BZh91AY", /bzip2/],
    ["<!DOCTYPE html>\n", /web page/],
  ];
  for (const [text, message] of cases) await assert.rejects(matrixOf(text), refusal(message));
  await assert.rejects(readSystem(freshPath(".absent")), refusal(/\.absent: no such file/));
  await assert.rejects(readSystem(folder), refusal(/is a folder/));
});
