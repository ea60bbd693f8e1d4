import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { writeChunks } from "../../../dist/matrix/io/output-file.js";
import { together } from "../../../dist/matrix/io/publish.js";
import { readContents, readDense } from "../../../dist/matrix/files/read.js";
import { CLI, scratchFolder } from "../processes.js";

/** Runs a shell line in `cwd`, where `spandrel` is the command. */
function shell(cwd, line) {
  const script = `spandrel() { "$NODE" "$CLI" "$@"; }; ${line}`;
  const env = { ...process.env, NODE: process.execPath, CLI };
  return spawnSync("bash", ["-c", script], { cwd, env, encoding: "utf8", timeout: 120_000 });
}

function contentsOf(folder) {
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "latin1")]));
}

test("the solution's format follows its name, also when it comes from the ranks in pieces", async (t) => {
  const folder = scratchFolder(t);
  const formats = { "x.out": /Market array/, "x.npy": /NumPy/, "x.csv.gz": /columns, gzip/, "x.npz": /SciPy/ };
  for (const [name, format] of Object.entries(formats)) {
    const ranks = name === "x.out" ? 1 : 2;
    const { status, stderr } = shell(
      folder,
      `spandrel solve gallery:poisson2d,n=9 --ranks ${ranks} --threads 1 --out ${name}`,
    );
    assert.equal(status, 0, stderr);
    assert.match((await readContents(join(folder, name), { purpose: "vectors" })).format, format);
    assert.deepEqual(await readDense(join(folder, name)), await readDense(join(folder, "x.out")));
  }
});

test("half of a symmetric matrix is solved as it is, with a warning", async (t) => {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, "a.mtx"), "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 4\n2 1 1\n2 2 2\n");
  const { stdout, stderr } = shell(folder, "spandrel solve a.mtx --rhs <(echo 4 5) --out x.npy --json --threads 1");
  assert.match(stderr, /warning: the matrix is lower triangular.*"symmetric"/);
  assert.match(JSON.parse(stdout).warnings[0], /triangular/);
  const bytes = readFileSync(join(folder, "x.npy"));
  assert.deepEqual(
    [128, 136].map((at) => bytes.readDoubleLE(at).toFixed(9)),
    ["1.000000000", "2.000000000"],
  );
});

test("a command that fails at one output leaves all as they were", (t) => {
  const folder = scratchFolder(t);
  for (const name of ["x.mtx", "f"]) writeFileSync(join(folder, name), "earlier");
  const lines = [
    "ulimit -f 40; spandrel solve gallery:poisson2d,n=30 --threads 1 --out x.mtx --save-factor f",
    "spandrel solve gallery:poisson2d,n=9 --threads 1 --ranks 2 --out /dev/full --save-factor f",
    "spandrel convert gallery:poisson2d,n=9 x.mtx --coords-out /dev/full",
    "ulimit -f 40; spandrel convert gallery:poisson2d,n=30 a.npy --coords-out x.mtx",
  ];
  for (const line of lines.filter((line) => existsSync("/dev/full") || !line.includes("/dev/full"))) {
    const { status, stderr } = shell(folder, line);
    assert.notEqual(status, 0, line);
    assert.match(stderr, /^error: cannot write/m, line);
    assert.deepEqual(contentsOf(folder), { f: "earlier", "x.mtx": "earlier" }, line);
  }
});

test("a renaming that fails undoes the earlier ones", async (t) => {
  const folder = scratchFolder(t);
  const [old, fresh, blocked] = ["old", "fresh", "blocked"].map((name) => join(folder, name));
  writeFileSync(old, "earlier");
  const writing = together(async () => {
    for (const path of [old, fresh, blocked]) await writeChunks(path, [Buffer.from("new")]);
    mkdirSync(blocked);
  });
  await assert.rejects(writing, /cannot write .*blocked: it is a folder/);
  assert.deepEqual([readdirSync(folder).sort(), readFileSync(old, "latin1")], [["blocked", "old"], "earlier"]);
});

test("a full disk under standard output is one message and exit 1", { skip: !existsSync("/dev/full") }, (t) => {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, "talk.mjs"), "export default () => { console.log(1); console.log(2); };");
  const commands = [
    "--help",
    "info gallery:poisson2d,n=3",
    "solve gallery:poisson2d,n=3 --threads 1",
    "run talk.mjs --threads 1",
  ];
  for (const command of commands) {
    const { status, stderr } = shell(folder, `spandrel ${command} > /dev/full`);
    assert.equal(status, 1, command);
    assert.match(stderr, /^error: cannot write to standard output: there is no space left.*\n$/, command);
  }
  // Only the first part of the text fits.
  const { status, stderr } = shell(folder, "ulimit -f 1; spandrel launch --schema > schema.json");
  assert.equal(status, 1);
  assert.match(stderr, /^error: cannot write to standard output: file too large\n$/);
});
