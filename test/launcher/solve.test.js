import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import * as library from "../../dist/index.js";
import { showProgress } from "../../dist/launcher/solve/progress.js";
import { summarize } from "../../dist/launcher/solve/summary.js";
import { assertClose } from "../solvers/support.js";
import { CLI, scratchFolder, startNode } from "./processes.js";
import { spawnSync } from "./waits.js";

const MATRIX = "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n1 1 2\n2 1 -1\n2 2 2\n3 2 -1\n3 3 2\n";
const [RHS, X] = ["0\n0\n4\n", [1, 2, 3]];

const solve = (args, env) => startNode([CLI, "solve", ...args], env).ended;
const numbersOf = (array) =>
  array
    .trim()
    .split("\n")
    .filter((line) => !line.startsWith("%"))
    .slice(1)
    .map(Number);

function files(t, contents) {
  const folder = scratchFolder(t);
  for (const [name, content] of Object.entries(contents)) writeFileSync(join(folder, name), content);
  return (name) => join(folder, name);
}

test("a gzipped file is solved in three processes, and the report is one object", async (t) => {
  const path = files(t, { "a.mtx.gz": gzipSync(MATRIX), b: RHS });
  const { code, stdout, stderr } = await solve([
    path("a.mtx.gz"),
    "--rhs",
    path("b"),
    "--out",
    path("x"),
    "--ranks",
    "3",
    "--json",
  ]);
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  assertClose(numbersOf(readFileSync(path("x"), "utf8")), X, 1e-14);
  const report = JSON.parse(stdout);
  assert.deepEqual([report.method, report.status, report.nonzeros, report.factorEntries], ["spand", "converged", 7, 6]);
  assert.deepEqual(Object.keys(report.seconds), ["read", "partition", "factor", "solve", "write"]);
  assert.equal(new Set(report.ranks.map((rank) => rank.pid)).size, 3);
  assert.notEqual(report.kernels, "typescript");
});

test("the summary has a line per level, and says where the right-hand side came from", async () => {
  const { code, stdout } = await solve(["gallery:invpoisson2d,n=30", "--skip", "3"]);
  assert.equal(code, 0);
  assert.match(stdout, /seeded random/);
  assert.match(stdout, /level +domains.* aspect /);
  assert.deepEqual(
    [...stdout.matchAll(/^ +\d+ +(\d+) /gm)].map((match) => Number(match[1])),
    [16, 8, 4, 2, 1],
  );
  assert.match(stdout, /\|r\| \S+, \|A'r\| \S+\nresult +converged/);
});

test("the library's defaults are the command's, the matrix's own coordinates among them", async (t) => {
  const a = await library.readMatrix("gallery:poisson2d,n=40");
  const b = Array.from({ length: a.rows }, (_, i) => i % 7);
  const path = files(t, { b: b.join("\n") });
  await solve(["gallery:poisson2d,n=40", "--rhs", path("b"), "--out", path("x")]);
  const x = numbersOf(readFileSync(path("x"), "utf8"));
  assert.deepEqual([...(await library.solve(a, b)).x], x);
  assert.notDeepEqual([...(await library.solve({ ...a, coords: undefined }, b)).x], x);
});

test("the report has no tolerance where there is none, and each rank's own threads", async () => {
  const matrix = "gallery:poisson2d,n=20";
  const report = JSON.parse((await solve([matrix, "--method", "sgf", "--threads", "3", "--json"])).stdout);
  assert.deepEqual(["tol" in report.steps[0], report.ranks[0].threads], [false, 3]);
  const ranks = [8, 1, 1].map((threads) => ({ ...report.ranks[0], threads }));
  const summary = summarize({ matrix }, { ...report, ranks });
  assert.match(summary, /1 rank x 8 threads \+ 2 ranks x 1 thread,.*SGF Cholesky, no tolerance/s);
});

test("files may be pipes, and the solution may go to standard output", (t) => {
  const path = files(t, { a: MATRIX, b: RHS });
  const script = 'cat "$2" | "$0" "$1" solve /dev/stdin --rhs <(cat "$3") --out /dev/stdout --ranks 2 | cat';
  const { stdout, stderr } = spawnSync("bash", ["-c", script, process.execPath, CLI, path("a"), path("b")], {
    encoding: "utf8",
  });
  assert.match(stderr, /converged/);
  assertClose(numbersOf(stdout), X, 1e-14);
});

test("no convergence is exit 3, with a report, and an earlier output is kept", async (t) => {
  const path = files(t, { x: "earlier" });
  const flags = ["--tol", "0.9", "--skip", "0", "--max-iterations", "2", "--out", path("x"), "--json"];
  const { code, stdout, stderr } = await solve(["gallery:poisson2d,n=30", ...flags]);
  assert.equal(code, 3);
  assert.match(stderr, /did not converge.*a larger --max-iterations, or a smaller --tol.*was not written/);
  assert.equal(JSON.parse(stdout).iterations, 2);
  assert.equal(readFileSync(path("x"), "utf8"), "earlier");
});

test("bad input is exit 2, with its cause and no stack", async (t) => {
  const path = files(t, { a: MATRIX, short: "1\n2\n", bad: MATRIX.replace("2 2 2", "2 2 x") });
  for (const [args, message, env] of [
    [[path("bad")], /line 5/],
    [[path("a"), "--rhs", path("short"), "--ranks", "2"], /2 rows, and the matrix 3/],
    [[path("a"), "--coords", path("short")], /coordinates/],
    [[path("a"), "--out", path("absent/x")], /absent/],
    [[path("a"), "--rhs", "/dev/fd/977"], /no such open file/],
    [[path("a"), "--rtol", "0"], /--rtol must be/],
    [[path("a"), "--max-rank", "5"], /spand, .* has no option --max-rank. It is for lorasp, hss, hbs/],
    [["gallery:toeplitz-simple,n=9", "--near-null", path("short")], /has no option --near-null. It is for spand/],
    [[path("a"), "--method", "magic"], /spaqr/],
    [[path("a")], /SPANDREL_KERNELS/, { SPANDREL_KERNELS: "quantum" }],
  ]) {
    const { code, stdout, stderr } = await solve(args, env);
    assert.deepEqual({ code, stdout }, { code: 2, stdout: "" }, stderr);
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /\n +at /);
  }
});

test("the TypeScript kernels solve too, with a warning", async () => {
  for (const name of ["poisson2d", "advection2d", "invpoisson2d"]) {
    const { code, stdout, stderr } = await solve([`gallery:${name},n=24`, "--skip", "1", "--json"], {
      SPANDREL_KERNELS: "typescript",
    });
    assert.deepEqual([code, JSON.parse(stdout).kernels], [0, "typescript"]);
    assert.match(stderr, /warning: .*TypeScript/);
  }
});

test("progress is drawn on a terminal and then erased, and is not written elsewhere", async () => {
  process.env.TERM = "xterm";
  for (const isTTY of [true, false]) {
    const stream = Object.assign(new PassThrough({ encoding: "utf8" }), { isTTY, columns: 100, rows: 20 });
    const display = await showProgress(stream);
    display.update({ phase: "factor", level: 3, levels: 6, tol: 0.01 });
    await sleep(150);
    display.stop();
    const written = stream.read() ?? "";
    assert.equal(/#{10}\.{10}\] +3 of 6 levels/.test(written) && written.includes("\x1b[2K"), isTTY);
    assert.equal(written === "", !isTTY);
  }
});
