import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { readMatrix } from "../../../dist/index.js";
import { chooseDepth } from "../../../dist/solvers/sparse/factor/depth.js";
import { CLI, scratchFolder, startNode } from "../../launcher/processes.js";
import { Interrupter } from "../store/interrupt.js";

/** Just large enough for its sparse rows to get taller cells. */
const MATRIX = "gallery:poisson2d,n=363";

test("where the entries decide the depth, one rank, several, resumed and loaded give the same bits", async (t) => {
  const folder = scratchFolder(t);
  const [out, saved, checkpoint] = ["x", "factor", "checkpoint"].map((name) => join(folder, name));
  const solve = async (...args) => {
    const { code, stdout, stderr } = await startNode([CLI, "solve", ...args, "--out", out, "--json"]).ended;
    assert.equal(code, 0, stderr);
    return { ...JSON.parse(stdout), x: readFileSync(out) };
  };
  const a = await readMatrix(MATRIX);
  const interrupter = new Interrupter();
  await interrupter.factorizeUpTo(2, a, { checkpoint }).finally(() => interrupter.close());

  const inPlace = await solve(MATRIX, "--ranks", "3", "--save-factor", saved);
  assert.equal(inPlace.levels[0].domains, 2 ** (chooseDepth(a.rows).depth - 1));
  const resumed = await solve(MATRIX, "--ranks", "1", "--checkpoint", checkpoint);
  const loaded = await solve(saved, "--ranks", "2");
  assert.deepEqual(
    [resumed, loaded].map(({ steps }) => steps[0].storedLevels),
    [2, inPlace.levels.length],
  );
  assert.ok(resumed.x.equals(inPlace.x) && loaded.x.equals(inPlace.x));
});
