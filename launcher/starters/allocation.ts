/** How many cores a batch system has given the job on this host. Many sites do nothing to enforce that. */
import { systemText } from "../../machine/text.js";
import { wholeNumber, type Environment } from "./environment.js";

export interface Allocation {
  /** Tells it from other allocations on the same host. */
  readonly job: string;
  readonly cores: number;
}

/** A host may come up more than once. */
type Slots = readonly (readonly [host: string, count: number])[];

function wordsOf(text = ""): string[] {
  return text.split(/\s+/).filter(Boolean);
}

/** Such a file may exist only on the job's first host. */
function linesOf(path: string | undefined): string[][] {
  const lines = path === undefined ? [] : systemText(path).split("\n");
  return lines.map(wordsOf).filter((words) => words.length > 0);
}

/** A host that the list knows by another name is taken for the first, which runs the job's script. */
function slotsOn(host: string, slots: Slots): number | undefined {
  const short = (name: string): string => (/^[\d.]+$/.test(name) ? name : name.split(".")[0].toLowerCase());
  const sum = (wanted: string): number =>
    slots.reduce((total, [name, count]) => (short(name) === short(wanted) ? total + count : total), 0);
  return slots.length === 0 ? undefined : sum(host) || sum(slots[0][0]) || undefined;
}

function evenShare(total: string | undefined, hosts: string | undefined): number | undefined {
  const cores = wholeNumber(total);
  return cores && cores / (wholeNumber(hosts) || 1);
}

/** Torque's node file has a line for each core. That of PBS Pro has one for each MPI process, and NCPUS the cores. */
function pbsCores(env: Environment, host: string): number | undefined {
  const slots: Slots = linesOf(env.PBS_NODEFILE).map(([name]) => [name, 1]);
  const listed = slotsOn(host, slots) ?? wholeNumber(env.PBS_NUM_PPN) ?? evenShare(env.PBS_NP, env.PBS_NUM_NODES);
  return Math.max(listed ?? 0, wholeNumber(env.NCPUS) ?? 0);
}

function lsfCores(env: Environment, host: string): number | undefined {
  const words = wordsOf(env.LSB_MCPU_HOSTS);
  const pairs: Slots = words.flatMap((name, at) => (at % 2 === 0 ? [[name, Number(words[at + 1])]] : []));
  const singles: Slots = wordsOf(env.LSB_HOSTS).map((name) => [name, 1]);
  return slotsOn(host, pairs) ?? slotsOn(host, singles) ?? wholeNumber(env.LSB_DJOB_NUMPROC);
}

function gridEngineCores(env: Environment, host: string): number | undefined {
  const slots: Slots = linesOf(env.PE_HOSTFILE).map(([name, count]) => [name, Number(count)]);
  return slotsOn(host, slots) ?? evenShare(env.NSLOTS, env.NHOSTS);
}

/** Slurm comes first, since it can be set up to imitate the variables of PBS. */
export function allocationOn(host: string, env: Environment): Allocation | undefined {
  const systems = [
    { job: env.SLURM_JOB_ID, cores: wholeNumber(env.SLURM_CPUS_ON_NODE) },
    { job: env.PBS_JOBID, cores: pbsCores(env, host) },
    { job: [env.LSB_JOBID, env.LSB_JOBINDEX].join(), cores: lsfCores(env, host) },
    { job: [env.JOB_ID, env.SGE_TASK_ID].join(), cores: gridEngineCores(env, host) },
  ];
  const found = systems.find(({ cores }) => cores);
  return found && { job: `${found.job} on ${host}`, cores: found.cores! };
}
