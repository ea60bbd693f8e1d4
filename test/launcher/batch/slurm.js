/** Slurm in a lab: the controller on the login host, and a node of two CPUs on each other host. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { until } from "../waits.js";

export const SLURM_TOOLS = ["munged", "slurmctld", "slurmd", "srun", "sbatch"];

export async function startSlurm(lab, nodes) {
  const config = (lab.env.SLURM_CONF = join(lab.folder, "slurm.conf"));
  writeFileSync(
    config,
    `ClusterName=lab
SlurmctldHost=login
SlurmUser=root
AuthInfo=socket=/run/munge/socket
StateSaveLocation=/run/slurm/state
SlurmdSpoolDir=/run/slurm/%n
SlurmdPidFile=/run/slurm/%n.pid
SlurmctldPidFile=/run/slurm/controller.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
NodeName=${nodes} CPUs=2
PartitionName=all Nodes=ALL Default=YES
`,
  );
  await lab.ask(`mkdir -p /run/munge /run/slurm/{state,${nodes}} && cd /run/munge &&
    (umask 077; head -c 128 /dev/urandom >key) &&
    munged --force --key-file=key --socket=/run/munge/socket --pid-file=pid --log-file=log --seed-file=seed`);
  lab.start("slurmctld -D");
  await until("the controller is up", async () => (await lab.run("scontrol ping")).stdout.includes("UP"));
  for (const node of nodes) lab.start(`on ${node} slurmd -D -f ${config}`);
  await until("all nodes are idle", async () => (await lab.run("sinfo -h -o %t")).stdout === "idle\n");
}
