import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { CLI } from "../launcher/processes.js";
import { freshPath } from "./support.js";

const skip = spawnSync("unshare", ["-rm", "true"]).status !== 0 && "needs a mount namespace";

/** Traces a job onto a disk of 64 KiB, which fills after the first records are there. */
function traceOnSmallDisk(ending) {
  const [disk, program] = [freshPath(), `${freshPath()}.mjs`];
  mkdirSync(disk);
  writeFileSync(
    program,
    `import { statSync } from "node:fs";
    export default function (job) {
      const written = () => statSync("${disk}/rank-0.spandrel-trace").size;
      while (written() < 5000) {
        job.forEach("early", 50, () => {});
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      }
      job.forEach("late", 20000, () => {});
      ${ending}
    }`,
  );
  const line = `mount -t tmpfs -o size=64k none "$1" &&
    { "$2" "$3" run "$4" --threads 1 --trace "$1" --json; "$2" "$3" trace "$1" --json; }`;
  const { stdout } = spawnSync("unshare", ["-rm", "sh", "-c", line, "sh", disk, process.execPath, CLI, program], {
    encoding: "utf8",
    timeout: 120_000,
  });
  return stdout
    .trim()
    .split("\n")
    .map((text) => JSON.parse(text));
}

test("a job whose trace fills the disk goes on with a warning, and its summary gives that cause", { skip }, () => {
  const [{ value, warnings }, { verdict }] = traceOnSmallDisk("return 1;");
  assert.equal(value, 1);
  assert.match(warnings.join(), /trace .* ends here.*ENOSPC/);
  assert.match(verdict, /^The job went on after its trace ends: .*no space left/);
});

test("a failure is kept on a full disk too", { skip }, () => {
  const [{ verdict }] = traceOnSmallDisk('throw new Error("boom".repeat(2000));');
  assert.match(verdict, /^The job did not finish: rank 0: the program threw: boom/);
});
