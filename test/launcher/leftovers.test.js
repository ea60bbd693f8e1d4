import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { until } from "../batch/lab.js";
import { allGone, CLI, pathOf, scratchFolder, startNode } from "./processes.js";

for (const [victim, signal] of [
  ["rank", "SIGKILL"],
  ["launcher", "SIGKILL"],
  ["launcher", "SIGINT"],
]) {
  test(`a ${victim} that gets ${signal} during a write leaves the earlier file, and no other`, async (t) => {
    const folder = scratchFolder(t);
    const out = join(folder, "x.mtx");
    writeFileSync(out, "earlier");
    const { child, ended } = startNode([CLI, "run", pathOf("programs/half-written.js"), out, "--threads", "1"]);
    const rank = Number((await once(child.stdout, "data"))[0]);
    assert.equal(readdirSync(folder).length, 2);
    process.kill(victim === "rank" ? rank : child.pid, signal);
    await ended;
    await allGone([rank]);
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
