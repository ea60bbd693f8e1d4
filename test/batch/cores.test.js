import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { coreClaim, shareOf } from "../../dist/launcher/system/cores.js";
import { threadsFor } from "../../dist/launcher/layout.js";
import { scratchFolder } from "../launcher/processes.js";

/** The threads of a lone process on a machine of 64 cores, whose /proc and /sys hold these files. */
function threadsOn(t, files, env = {}) {
  const root = scratchFolder(t);
  for (const [path, text] of Object.entries({ "proc/self/status": "Cpus_allowed_list:\t0-63", ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  }
  const claim = coreClaim(env, root);
  return threadsFor(shareOf(claim, [claim]));
}

test("a binding is counted from its ranges", (t) => {
  assert.equal(threadsOn(t, { "proc/self/status": "Cpus_allowed:\tff\nCpus_allowed_list:\t0-3,8,32-35" }), 9);
});

test("the tightest quota above a process holds, with control groups of version 2", (t) => {
  const files = {
    "proc/self/cgroup": "0::/pods/pod/box",
    "proc/self/mountinfo": "35 24 0:30 / /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate",
    "sys/fs/cgroup/pods/cpu.max": "1200000 100000",
    "sys/fs/cgroup/pods/pod/cpu.max": "650000 100000",
    "sys/fs/cgroup/pods/pod/box/cpu.max": "max 100000",
  };
  assert.equal(threadsOn(t, files), 6);
});

test("a container's quota is found where only its own group of version 1 is mounted", (t) => {
  const files = (quota) => ({
    "proc/self/cgroup": "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n0::/",
    "proc/self/mountinfo": [
      "41 40 0:31 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct",
      "42 40 0:32 /other /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset",
    ].join("\n"),
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": quota,
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": 50000,
  });
  assert.deepEqual(
    [200000, 10000, -1].map((quota) => threadsOn(t, files(quota))),
    [4, 1, 64],
  );
});

test("Slurm's allocation holds where nothing enforces it", (t) => {
  const script = { SLURM_CPUS_ON_NODE: "24", SLURM_NTASKS: "3", SLURM_PROCID: "0" };
  const step = { ...script, SLURM_STEP_NUM_TASKS: "3", SLURM_GTIDS: "0,1,2" };
  const mpi = { ...script, OMPI_COMM_WORLD_RANK: "1", OMPI_COMM_WORLD_SIZE: "4", OMPI_COMM_WORLD_LOCAL_SIZE: "2" };
  const threads = [script, step, { ...step, SLURM_CPUS_PER_TASK: "5" }, mpi].map((env) => threadsOn(t, {}, env));
  assert.deepEqual(threads, [24, 8, 5, 12]);
});

test("ranks split the cores and the quotas that they have in common", () => {
  const claim = (machine, first, count, quotas = []) => ({
    machine,
    binding: Array.from({ length: count }, (_, core) => first + core),
    quotas,
  });
  const threads = (claims) => claims.map((one) => threadsFor(shareOf(one, claims)));
  assert.deepEqual(
    threads([claim("a", 0, 18), claim("a", 0, 18), claim("a", 0, 18), claim("b", 0, 18)]),
    [6, 6, 6, 18],
  );
  assert.deepEqual(threads([claim("a", 0, 8), claim("a", 8, 8), claim("a", 0, 8)]), [4, 8, 4]);
  const limited = (group) => claim("a", 0, 64, [{ group, cores: 6 }]);
  assert.deepEqual(threads([limited(1), limited(1), limited(2)]), [3, 3, 6]);
});
