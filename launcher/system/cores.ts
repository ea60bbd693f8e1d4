/** How many cores a process may use: by its binding, by its container's limit, and by a scheduler's allocation. */
import { statSync } from "node:fs";
import { availableParallelism, cpus, hostname } from "node:os";
import { join, relative } from "node:path";
import { currentTask, wholeNumber } from "../batch/environment.js";
import { systemText } from "./text.js";

/** A control group's limit on CPU time. Processes of one machine that see the same `group` share it. */
interface Quota {
  readonly group: number;
  readonly cores: number;
}

export interface CoreClaim {
  /** The same for all containers on one kernel. */
  readonly machine: string;
  readonly binding: readonly number[];
  readonly quotas: readonly Quota[];
  /** What the scheduler means this process to have, whether or not it enforces that. */
  readonly allotted?: number;
}

function binding(root: string): number[] {
  const list = /^Cpus_allowed_list:\s*(\S+)/m.exec(systemText(join(root, "proc/self/status")))?.[1];
  const ranges = (list ?? `0-${availableParallelism() - 1}`).split(",").map((range) => range.split("-").map(Number));
  return ranges.flatMap(([first, last = first]) => Array.from({ length: last - first + 1 }, (_, i) => first + i));
}

/** The folders of this process's control group and of those above it, in version 1 if that has the CPUs, else in 2. */
function controlGroups(root: string): string[] {
  const memberships = systemText(join(root, "proc/self/cgroup"));
  const version1 = /^\d+:(?:[^:]*,)?cpu(?:,[^:]*)?:(.*)$/m.exec(memberships);
  const group = (version1 ?? /^0::(.*)$/m.exec(memberships))?.[1];
  const kind = version1 ? / - cgroup \S+ (\S*,)?cpu(,|$)/ : / - cgroup2 /;
  const mounts = systemText(join(root, "proc/self/mountinfo")).split("\n");
  const [, , , mountedGroup, mountPoint] = mounts.findLast((line) => kind.test(line))?.split(" ") ?? [];
  if (group === undefined || mountPoint === undefined) return [];
  const steps = relative(mountedGroup, group).split("/").filter(Boolean);
  if (steps[0] === "..") return [];
  return Array.from({ length: steps.length + 1 }, (_, depth) => join(root, mountPoint, ...steps.slice(0, depth)));
}

function quotaOf(folder: string): Quota[] {
  const read = (name: string): string => systemText(join(folder, name));
  const [time, period] = (read("cpu.max") || `${read("cpu.cfs_quota_us")} ${read("cpu.cfs_period_us")}`).split(" ");
  const cores = Number(time) / Number(period);
  return cores > 0 ? [{ group: statSync(folder).ino, cores }] : [];
}

function allotted(env: NodeJS.ProcessEnv): number | undefined {
  const task = currentTask(env);
  const onNode = wholeNumber(env.SLURM_CPUS_ON_NODE);
  if (task === undefined) return onNode;
  const perTask = task.starter === "srun" ? wholeNumber(env.SLURM_CPUS_PER_TASK) : undefined;
  return perTask ?? (onNode ?? cpus().length) / task.tasksOnThisHost;
}

/** `root` is where /proc and /sys are found. */
export function coreClaim(env: NodeJS.ProcessEnv = process.env, root = "/"): CoreClaim {
  return {
    machine: systemText(join(root, "proc/sys/kernel/random/boot_id")) || hostname(),
    binding: binding(root),
    quotas: controlGroups(root).flatMap(quotaOf),
    allotted: allotted(env),
  };
}

/** The cores, perhaps a fraction, that fall to `claim`: each core and quota is split among all that claim it. */
export function shareOf(claim: CoreClaim, all: readonly CoreClaim[]): number {
  const neighbours = all.filter((other) => other.machine === claim.machine);
  const sharers = (shares: (other: CoreClaim) => boolean): number => neighbours.filter(shares).length;
  return Math.min(
    claim.binding.reduce((sum, core) => sum + 1 / sharers((other) => other.binding.includes(core)), 0),
    ...claim.quotas.map(({ group, cores }) => cores / sharers((other) => other.quotas.some((q) => q.group === group))),
    claim.allotted || Infinity,
  );
}
