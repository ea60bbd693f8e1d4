import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { seededRandom } from "../../dist/matrix/random.js";
import { readDense } from "../../dist/matrix/files/read.js";
import { writeMarket } from "../../dist/matrix/files/write.js";
import { fileOf, freshPath } from "./support.js";

const random = seededRandom(11);
const below = (bound) => Math.floor(random() * bound);
const SAMPLES = 100_000;

function anyDouble() {
  const value = new Float64Array(Uint32Array.of(below(2 ** 32), below(2 ** 32)).buffer)[0];
  return Number.isFinite(value) ? value : 0;
}

async function assertReadAsNumberDoes(words) {
  const path = fileOf(`%%MatrixMarket matrix array real general\n${words.length} 1\n${words.join("\n")}\n`);
  const { values } = await readDense(path);
  words.forEach((word, k) => Object.is(values[k], Number(word)) || assert.fail(`${word} was read as ${values[k]}`));
}

test("doubles of any size, printed with 15 to 25 digits, are read as Number reads them", async () => {
  await assertReadAsNumberDoes(Array.from({ length: SAMPLES }, () => (anyDouble() / 2).toExponential(14 + below(11))));
});

test("any string of digits, with the point anywhere, is read as Number reads it", async () => {
  const digits = (count) => Array.from({ length: count }, () => (random() < 0.3 ? 0 : below(10))).join("");
  const word = () =>
    ["", "-", "+"][below(3)] +
    digits(1 + below(20)) +
    (below(4) ? `.${digits(below(24))}` : "") +
    (below(2) ? `e${below(80) - 40}` : "");
  await assertReadAsNumberDoes(Array.from({ length: SAMPLES }, word));
});

test("numbers at and next to the midpoint of two doubles round correctly", async () => {
  const words = [
    "5e-324",
    "2.4703282292062328e-324",
    "1.7976931348623157e308",
    "1e23",
    "-0",
    "-0.0",
    "0e999",
    "1e-999",
  ];
  for (let sample = 0; sample < SAMPLES / 4; sample++) {
    const halvings = BigInt(below(40));
    const midpoint = (2n * BigInt(2 ** 52 + below(2 ** 52)) + 1n) * 5n ** halvings;
    for (const nudge of [-1n, 0n, 1n]) words.push(`${midpoint + nudge}e-${halvings}`);
  }
  await assertReadAsNumberDoes(words);
});

test("written numbers give the same bits back", async () => {
  const edges = [0, -0, 5e-324, Number.MAX_VALUE, 2 ** 31, 2 ** 31 - 1, 2 ** 53];
  const around = (x) => [x, x * (1 - 2 ** -53), x * (1 + 2 ** -52)];
  for (let q = -1000; q <= 1000; q++) edges.push(...around(2 ** q), ...around(Number(`1e${q % 300}`)));
  const ordinary = () => (random() - 0.5) * 10 ** (below(30) - 10);
  const values = Float64Array.from([
    ...edges,
    ...Array.from({ length: 2 * SAMPLES }, (_, k) => (k % 2 ? anyDouble() : ordinary())),
  ]);
  const path = freshPath();
  await writeMarket(path, { rows: values.length, columns: 1, values });
  const words = readFileSync(path, "latin1").split("\n").slice(2);
  values.forEach(
    (value, k) => Object.is(Number(words[k]), value) || assert.fail(`${value} was written as ${words[k]}`),
  );
});

test("short decimals are written short", async () => {
  const words = ["0.1", "-2.5", "1234.5", "0.0003", "1e-7", "3e22", "12000000000", "7"];
  const path = freshPath();
  await writeMarket(path, { rows: 4, columns: 2, values: Float64Array.from(words) });
  assert.equal(readFileSync(path, "latin1"), `%%MatrixMarket matrix array real general\n4 2\n${words.join("\n")}\n`);
});
