import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { factorize } from "../../../dist/index.js";
import { CLI, pathOf, scratchFolder, startNode } from "../../launcher/processes.js";
import { assertBelow, assertClose, Random } from "../support.js";
import { cauchy, ONE_THREAD, residualOf } from "./support.js";

const example = (name, ...args) => startNode([pathOf(`../../dist/examples/${name}.js`), ...args]).ended;
const command = (...args) => startNode([CLI, "solve", ...args, "--threads", "1"]).ended;

test("the command takes a Toeplitz file, a kernel, a module and a dense file", async (t) => {
  const folder = scratchFolder(t);
  const write = (name, rows, line) => {
    writeFileSync(join(folder, name), Array.from({ length: rows }, (_, i) => `${line(i)}\n`).join(""));
    return join(folder, name);
  };
  const shifted = (i, j) => 1 / (i - j + 0.5);
  const exponential = (i, j) => Math.exp(-Math.abs(Math.sin(i) - Math.sin(j)) / 2) + (i === j ? 0.1 : 0);
  const banded = (i, j) => (i === j ? 9 : Math.abs(i - j) < 9 ? 2 : 1);
  const cases = [
    [200, shifted, `toeplitz:${write("toeplitz.txt", 200, (k) => `${shifted(k, 0)} ${shifted(0, k)}`)}`],
    [
      200,
      exponential,
      "kernel:matern,smoothness=0.5,length=2,nugget=0.1",
      "--coords",
      write("points.txt", 200, Math.sin),
      "--method",
      "hss",
    ],
    [200, cauchy, `module:${pathOf("../solvers/dense/modules/cauchy.js")},n=200,offers=entries`],
    [1024, banded, write("whole.txt", 1024, (i) => Array.from({ length: 1024 }, (_, j) => banded(i, j)).join(" "))],
  ];
  for (const [n, entry, ...args] of cases) {
    const [b, out] = [new Random(n).vector(n), join(folder, "x.mtx")];
    const { code, stdout, stderr } = await command(
      ...args,
      "--rhs",
      write("b.txt", n, (i) => b[i]),
      "--out",
      out,
    );
    assert.equal(code, 0, stderr);
    assert.match(stdout, /HSS ULV, tol 1e-8: solved.*\nblocks +of rank up to \d+, from \d+ samples/);
    const x = readFileSync(out, "utf8").trim().split("\n").slice(-n).map(Number);
    assertBelow(residualOf(entry, x, b), 1e-10, args[0]);
  }
});

test("the command refuses a kernel without points", async () => {
  const { code, stderr } = await command("kernel:gaussian");
  assert.equal(code, 2);
  assert.match(stderr, /needs its points.*--coords/);
});

test("hbs compresses a Schur complement, applied by a sparse factor, from 90 samples at any size", async () => {
  for (const n of [200, 800]) {
    const a = { kind: "module", module: pathOf("../../dist/examples/schur-complement.js"), size: n, parameters: { n } };
    const factor = await factorize(a, { method: "hbs", ...ONE_THREAD });
    assert.equal(factor.report.compression.samples, 90);
    // Sines are its eigenvectors, and its eigenvalues are continued fractions over the 25 lines of a half.
    let log = 0;
    for (let k = 1; k <= n; k++) {
      const diagonal = 4 - 2 * Math.cos((Math.PI * k) / (n + 1));
      const eigenvalue = diagonal - 2 * Array.from({ length: 25 }).reduce((inner) => 1 / (diagonal - inner), 0);
      log += Math.log(eigenvalue);
      if (k !== 1 && k !== 100) continue;
      const mode = Float64Array.from({ length: n }, (_, i) => Math.sin((Math.PI * k * (i + 1)) / (n + 1)));
      assertClose(
        (await factor.solve(mode)).x,
        mode.map((value) => value / eigenvalue),
        1e-8,
      );
    }
    assertClose([(await factor.logDeterminant()).log], [log], 1e-8, "the log-determinant");
    await factor.close();
  }
});

test("the contour example finds a known potential from far fewer unknowns", async () => {
  const { stdout } = await example("contours");
  const [unknowns, , reduced] = stdout.match(/\d+/g).map(Number);
  assertBelow(reduced, unknowns / 3, "the reduced size");
  assertBelow(Number(/off by (\S+)/.exec(stdout)[1]), 1e-5, "the error");
});

test("the Gaussian-process example is much nearer the curve than its samples are", async () => {
  const { stdout } = await example("gaussian-process", "1000");
  const [error, noise] = /off by (\S+), against noise of (\S+)/.exec(stdout).slice(1).map(Number);
  assertBelow(error, noise / 4, "the error");
});
