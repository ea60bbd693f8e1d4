import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { factorize, InputError, loadFactor, readMatrix } from "../../../dist/index.js";
import { CLI, scratchFolder, startNode } from "../../launcher/processes.js";
import { assertBelow, driftingGrid, floatingGrid, Random, residual, tripletsOf, withoutCoords } from "../support.js";
import { CASES } from "./cases.js";
import { FIRST, SECOND } from "./layouts.js";

async function assertSameAfterLoading(t, a, options, b) {
  const path = join(scratchFolder(t), "factor");
  const made = await factorize(a, { ...options, ...FIRST });
  await made.save(path);
  const loaded = await loadFactor(path, SECOND);
  t.after(() => Promise.all([made.close(), loaded.close()]));

  assert.deepEqual(await loaded.applyInverse(b), await made.applyInverse(b));
  const [again, first] = [await loaded.solve(b), await made.solve(b)];
  assert.deepEqual(again.x, first.x);
  assert.equal(loaded.report.factorEntries, made.report.factorEntries);
  assert.equal(loaded.report.steps[0].storedLevels, made.report.levels.length);
  const determinants = [loaded, made].map((factor) => factor.logDeterminant().catch((error) => error.message));
  assert.deepEqual(await determinants[0], await determinants[1]);
  return again;
}

for (const [name, build] of Object.entries(CASES)) {
  test(`a saved factor gives the same bits on other ranks: ${name}`, async (t) => {
    const { a, options } = await build(24);
    const b = new Random(2).vector(a.rows);
    const { x, report } = await assertSameAfterLoading(t, a, options, b);
    assert.ok(report.iterations > 1, "nothing was compressed");
    if (name.endsWith("delayed")) assert.ok(report.steps[0].delayedPivots > 0, "nothing was delayed");
    if (!options.damp) assertBelow(residual(a, x, b), 1e-9);
  });
}

test("a saved factor keeps a complex matrix", async (t) => {
  const real = withoutCoords(await readMatrix("gallery:poisson2d,n=20"));
  const a = { ...real, imaginary: real.values.map((value) => (value > 0 ? 1 : 0)) };
  const random = new Random(3);
  const b = { rows: a.rows, columns: 1, values: random.vector(a.rows), imaginary: random.vector(a.rows) };
  await assertSameAfterLoading(t, a, {}, b);
});

test("a saved factor keeps the dense rows that it leaves out", async (t) => {
  const grid = floatingGrid(50);
  const a = tripletsOf(grid, grid.rows + 2, grid.columns);
  for (let j = 0; j < a.columns; j++) a.add(grid.rows, j, 1).add(grid.rows + 1, j, Math.sin(j));
  const b = new Random(4).vector(a.rows);
  assertBelow(residual(a, (await assertSameAfterLoading(t, a, {}, b)).x, b), 1e-9);
});

test("a loaded factor climbs like any other, and refuses new values", async (t) => {
  const path = join(scratchFolder(t), "factor");
  const made = await factorize(driftingGrid(40), FIRST);
  await made.save(path);
  const loaded = await loadFactor(path, FIRST);
  t.after(() => Promise.all([made.close(), loaded.close()]));
  const { report } = await loaded.solve(new Float64Array(1600).fill(1)).then(assert.fail, (error) => error);
  assert.deepEqual([report.status, report.method], ["singular", "spaqr"]);
  await assert.rejects(loaded.refactor([1]), /loaded factor cannot refactor/);
});

test("a file that is damaged anywhere is refused, and other factors live on", async (t) => {
  const folder = scratchFolder(t);
  const [good, bad] = [join(folder, "good"), join(folder, "bad")];
  const { a, options } = await CASES.cholesky(12);
  const factor = await factorize(a, { ...options, ...FIRST });
  t.after(() => factor.close());
  await factor.save(good);
  const bytes = readFileSync(good);
  const refuses = (content, words) => {
    writeFileSync(bad, content);
    return assert.rejects(loadFactor(bad, FIRST), (error) => error instanceof InputError && words.test(error.message));
  };

  const random = new Random(5);
  for (const at of [
    0,
    8,
    bytes.length - 33,
    bytes.length - 1,
    ...Array.from({ length: 20 }, () => random.below(bytes.length)),
  ]) {
    await refuses(bytes.with(at, bytes[at] ^ (1 << random.below(8))), /damaged/);
  }
  for (const length of [0, 16, bytes.length >> 1, bytes.length - 8])
    await refuses(bytes.subarray(0, length), /damaged/);
  await refuses(Buffer.concat([bytes, Buffer.alloc(8)]), /damaged/);
  await refuses("%%MatrixMarket matrix array real general\n1 1\n1\n", /not a saved factor/);
  const newer = Buffer.from(bytes);
  newer.writeDoubleLE(7, 8);
  await refuses(newer, /version 7.*newer spandrel/);
  await assert.rejects(loadFactor(join(folder, "absent"), FIRST), /absent: no such file/);

  await assert.rejects(factor.save(join(folder, "no", "folder")), /cannot write.*no such file/);
  await assert.rejects(factor.save(folder), /it is a folder/);
  await assert.rejects(factor.save("/dev/stdout"), /not a regular file/);
  assert.deepEqual(readdirSync(folder).sort(), ["bad", "good"]);
  const b = random.vector(a.rows);
  assertBelow(residual(a, (await factor.solve(b)).x, b), 1e-9);
});

test("saving follows a link, and a file that was private stays so", async (t) => {
  const [link, file] = ["link", "file"].map((name) => join(scratchFolder(t), name));
  const { a, options } = await CASES.cholesky(12);
  const factor = await factorize(a, { ...options, ...FIRST });
  t.after(() => factor.close());
  symlinkSync(file, link);
  await factor.save(link);
  chmodSync(file, 0o600);
  await factor.save(link);
  assert.ok(lstatSync(link).isSymbolicLink());
  assert.equal(statSync(file).mode & 0o777, 0o600);
});

test("a factor of a method that only a later release has is refused by name", async (t) => {
  const path = join(scratchFolder(t), "factor");
  for (const [a, method] of [
    [await readMatrix("gallery:poisson2d,n=8"), "hif"],
    [{ kind: "gallery", problem: "toeplitz-simple,n=20" }, "hbs"],
  ]) {
    const factor = await factorize(a, { method, ...FIRST });
    await factor.save(path);
    await factor.close();
    const renamed = Buffer.from(readFileSync(path, "latin1").slice(0, -32).replaceAll(method, "new"), "latin1");
    writeFileSync(path, Buffer.concat([renamed, createHash("sha256").update(renamed).digest()]));
    await assert.rejects(loadFactor(path, FIRST), { constructor: InputError, message: /method new.*newer spandrel/ });
  }
});

test("the command takes a saved factor in place of the matrix", async (t) => {
  const folder = scratchFolder(t);
  const [factor, first, second] = ["factor", "first", "second"].map((name) => join(folder, name));
  const solve = (...args) => startNode([CLI, "solve", ...args, "--threads", "1"]).ended;
  assert.equal((await solve("gallery:contrast2d,n=60", "--save-factor", factor, "--out", first)).code, 0);
  chmodSync(factor, 0o444);
  const { code, stdout } = await solve(factor, "--out", second, "--ranks", "2", "--json");
  assert.equal(code, 0);
  assert.deepEqual(readFileSync(second), readFileSync(first));
  assert.deepEqual([JSON.parse(stdout).seconds.factor, JSON.parse(stdout).nonzeros], [0, 5 * 60 * 60 - 4 * 60]);

  for (const clash of [
    [factor, "--out", factor],
    ["gallery:poisson2d,n=4", "--out", first, "--save-factor", first],
  ]) {
    const refused = await solve(...clash);
    assert.equal(refused.code, 2);
    assert.match(refused.stderr, /would overwrite/);
  }
  const changed = await solve(factor, "--tol", "0.1");
  assert.equal(changed.code, 2);
  assert.match(changed.stderr, /saved factor, which --tol cannot change/);
});
