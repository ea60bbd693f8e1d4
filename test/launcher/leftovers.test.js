import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { until } from "../batch/lab.js";
import { allGone, CLI, pathOf, scratchFolder, startNode } from "./processes.js";

for (const [victim, signal] of [
  ["rank", "SIGKILL"],
  ["launcher", "SIGKILL"],
  ["launcher", "SIGINT"],
  ["whole process group", "SIGKILL"],
]) {
  test(`a ${victim} that gets ${signal} during a write leaves the earlier file, and no other`, async (t) => {
    const folder = join(scratchFolder(t), "it's $HOME\n*");
    mkdirSync(folder);
    const out = join(folder, "x.mtx");
    writeFileSync(out, "earlier");
    const args = [CLI, "run", pathOf("programs/half-written.js"), out, "--threads", "1"];
    const { child, ended } = startNode(args, {}, { detached: true });
    const rank = Number((await once(child.stdout, "data"))[0]);
    assert.equal(readdirSync(folder).length, 2);
    process.kill({ rank, launcher: child.pid }[victim] ?? -child.pid, signal);
    await ended;
    await allGone([rank]);
    await until("the draft is gone", () => readdirSync(folder).length === 1, 10);
    assert.deepEqual([readdirSync(folder), readFileSync(out, "utf8")], [["x.mtx"], "earlier"]);
  });
}

const lacksCompiler = spawnSync("cc", ["--version"]).status !== 0 && "needs a C compiler";

test(
  "a launcher killed while the kernels are built leaves no compiler and no folder",
  { skip: lacksCompiler },
  async (t) => {
    const mark = `KILLED_BUILD_${process.pid}`;
    const compilers = () =>
      spawnSync("ps", ["-eww", "-o", "args="], { encoding: "utf8" })
        .stdout.split("\n")
        .filter((line) => line.includes(mark));
    // A compiler that reads this header waits for ever, so it cannot be gone just because it has finished.
    const header = join(scratchFolder(t), "pipe.h");
    spawnSync("mkfifo", [header]);
    const env = { SPANDREL_CFLAGS: `-D${mark} -include ${header}`, SPANDREL_KERNELS: "" };
    const { child, ended } = startNode([CLI, "solve", "gallery:poisson2d,n=4"], env);
    let object;
    await until("a compiler runs", () => (object = /-o (\S+\.o)$/m.exec(compilers().join("\n"))?.[1]));
    child.kill("SIGKILL");
    await ended;
    await until("the build is gone", () => compilers().length === 0 && !existsSync(dirname(object)), 20);
  },
);

test("running out of memory says so", async (t) => {
  const folder = scratchFolder(t);
  const programs = {
    heap: "(job) => job.heap.allocate(job.heap.words.length)",
    objects: "() => { for (const all = []; ; ) all.push(Array(1e5).fill(0.5)); }",
    buffers: "() => new SharedArrayBuffer(2 ** 50)",
  };
  for (const [name, program] of Object.entries(programs)) {
    const path = join(folder, `${name}.mjs`);
    writeFileSync(path, `export default ${program}`);
    const { code, stderr } = await startNode([CLI, "run", path, "--threads=1"], {
      NODE_OPTIONS: "--max-old-space-size=64",
    }).ended;
    assert.equal(code, 1);
    assert.match(stderr, /^error: rank 0: out of memory/m, name);
  }
});

test("running out of descriptors while ranks start says so, and harms no other process of the group", () => {
  const line = 'ulimit -n 40; "$@"; echo "the shell saw $?"';
  const job = [process.execPath, CLI, "run", pathOf("programs/linger.js"), "0", "--ranks=40", "--threads=1"];
  const { stdout, stderr } = spawnSync("sh", ["-c", line, "sh", ...job], { detached: true, encoding: "utf8" });
  assert.equal(stdout, "the shell saw 1\n");
  assert.match(stderr, /^error: rank \d+: its process could not be started .*ulimit -n/);
});
