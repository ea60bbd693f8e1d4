import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import { Lab, obstacleTo } from "./lab.js";
import { SLURM_TOOLS, startSlurm } from "./slurm.js";
import * as support from "./support.js";
import { until } from "../waits.js";

const { CENSUS, CONFIGS, LINGER, PROBLEM, column, parentOf, startLingering } = support;

export const name = "under Slurm";
export const skip = obstacleTo(...SLURM_TOOLS);

export function tests() {
  let lab, expected;
  before(async () => {
    lab = await Lab.open(["a", "b"]);
    await startSlurm(lab, ["a", "b"]);
    expected = await support.localSolution(lab);
  });
  afterEach(() => support.assertNothingRemains(lab));
  after(() => lab.close());

  /** `sbatch --wait` looks too seldom. */
  async function submit(line) {
    await lab.ask(line);
    await until("the queue is empty", async () => (await lab.ask("squeue -h")) === "");
  }

  test("srun prints one report, and writes the bits of a local run", async () => {
    const report = JSON.parse(await lab.ask(`srun -n 3 spandrel solve ${PROBLEM} --out three.mtx --json`));
    assert.equal(report.ranks.filter((rank) => rank.tasks > 0).length, 3);
    assert.equal(lab.read("three.mtx"), expected);
  });

  test("the sbatch example runs", async () => {
    await submit(`JOB="solve ${PROBLEM} --out x.mtx" sbatch -o example.log ${CONFIGS}/slurm.sbatch`);
    assert.match(lab.read("example.log"), /2 ranks/);
    assert.equal(lab.read("x.mtx"), expected);
  });

  test("a job resumes from the checkpoint of an earlier one, with rank 0 on another node", async () => {
    const solve = `spandrel solve ${PROBLEM} --checkpoint saved`;
    const listing = () => lab.ask("stat -c '%n %i %y' saved/*level*");
    await lab.ask(`srun -w b -n 2 ${solve}`);
    const saved = await listing();
    await lab.ask(`srun -N 2 -n 2 ${solve} --out resumed.mtx`);
    assert.equal(await listing(), saved);
    assert.equal(lab.read("resumed.mtx"), expected);
  });

  test("two steps of one allocation do not meet, nor do two commands in one step", async () => {
    const command = (label) => `spandrel run ${CENSUS} ${label} --json`;
    const step = (name) => `srun --overlap -N 2 -n 2 sh -c "${command(name + 1)}; ${command(name + 2)}" >${name}`;
    await lab.ask(`salloc -n 4 sh -c '${step("p")} & ${step("q")}; wait'`);
    for (const name of ["p", "q"]) {
      const lines = lab.read(name).trim().split("\n");
      const labels = lines.flatMap((line) => column(line, "label"));
      assert.deepEqual(labels, [name + 1, name + 1, name + 2, name + 2]);
    }
  });

  test("the parts of a heterogeneous step form one job", async () => {
    const part = `-N 1 -n 1 spandrel run ${CENSUS} --json`;
    assert.deepEqual(column(await lab.ask(`salloc -N 2 -n 2 srun ${part} : ${part}`), "host"), ["a", "b"]);
  });

  test("a plain command runs alone in a script or a shell, on the CPUs that it was given", async () => {
    const plain = `spandrel run ${CENSUS} --json --wait 1`;
    assert.equal(column(await lab.ask(`salloc -n 4 ${plain}`), "host").join(), "login");
    await submit(`sbatch -N 2 -n 2 -o plain --wrap '${plain}'`);
    assert.deepEqual(column(lab.read("plain"), "threads"), [1]);
    await submit(`srun -N 2 -n 2 sh -c 'test $SLURM_PROCID = 1 || sbatch -o nested --wrap "${plain}"'`);
    assert.equal(column(lab.read("nested"), "host").length, 1);
    writeFileSync(join(lab.home, "typed.sh"), `test -t 0 && ${plain} >typed; true`);
    await lab.ask("script -qec 'srun -n 2 --pty sh typed.sh' /dev/null");
    assert.equal(column(lab.read("typed"), "host").length, 1);
  });

  test("tasks that were given different work are refused, unless each is to run alone", async () => {
    const farm = (flags) => `srun -N 2 -n 2 sh -c 'spandrel run ${CENSUS} case$SLURM_PROCID --json ${flags}'`;
    const refused = await lab.run(farm(""));
    assert.equal(refused.code, 2);
    assert.match(refused.stderr, /task 1 was given '.*case1.*--rendezvous none/);
    const line = `srun -N 2 -n 2 sh -c 'mkdir d$SLURM_PROCID; cd d$SLURM_PROCID; spandrel run ${CENSUS}'`;
    assert.match((await lab.run(line)).stderr, /task 1 was started in .*d1, and task 0 in .*d0/);

    const lines = (await lab.ask(farm("--rendezvous none"))).trim().split("\n");
    assert.deepEqual(lines.map((json) => column(json, "label")).sort(), [["case0"], ["case1"]]);
  });

  test("bad input ends all tasks with exit code 2", async () => {
    const { code, stderr } = await lab.run("srun -N 2 -n 2 spandrel run missing.js");
    assert.equal(code, 2);
    assert.equal(stderr.match(/^error: /gm).length, 1);
  });

  test("a killed rank ends the job with exit code 1, and is named with its host", async () => {
    const job = await startLingering(lab, `srun -N 2 -n 2 spandrel run ${LINGER} 100`);
    await lab.ask(`kill -KILL ${job.pids[1]}`);
    const { code, stderr } = await job.ended;
    assert.equal(code, 1);
    assert.match(stderr, /error: rank 1 on b/);
  });

  for (const rank of [0, 1]) {
    test(`the job ends when task ${rank} itself is killed, though it may retry`, async () => {
      const job = await startLingering(lab, `srun -N 2 -n 2 spandrel run ${LINGER} 100 --retries 3`);
      await lab.ask(`kill -KILL ${await parentOf(lab, job.pids[rank])}`);
      const { code, stderr } = await job.ended;
      assert.notEqual(code, 0);
      assert.match(stderr, rank === 0 ? /error: .*launcher/ : /was closed.*\nerror: cannot start again without rank 1/);
    });
  }

  test("scancel leaves nothing", async () => {
    const job = await startLingering(lab, `srun -J doomed -n 3 spandrel run ${LINGER} 100`);
    await lab.ask("scancel --name doomed");
    assert.notEqual((await job.ended).code, 0);
  });
}
