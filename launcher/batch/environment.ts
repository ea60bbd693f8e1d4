/** What mpirun and srun tell each process that they start. */
import { isatty } from "node:tty";
import { systemText } from "../system/text.js";

export interface Task {
  readonly starter: "mpirun" | "srun";
  readonly rank: number;
  readonly tasks: number;
  readonly tasksOnThisHost: number;
  /** What tells this job from all others. MPICH has none in the environment, and is asked on a descriptor. */
  readonly identity: { readonly text: string } | { readonly pmiDescriptor: number };
}

type Environment = NodeJS.ProcessEnv;

export function wholeNumber(text: string | undefined): number | undefined {
  return /^\d+$/.test(text ?? "") ? Number(text) : undefined;
}

function counts(...texts: (string | undefined)[]): Omit<Task, "starter" | "identity"> | undefined {
  const [rank, tasks, tasksOnThisHost] = texts.map(wholeNumber);
  if (rank === undefined || tasks === undefined || rank >= tasks) return undefined;
  return { rank, tasks, tasksOnThisHost: tasksOnThisHost || 1 };
}

function openMpiTask(env: Environment): Task | undefined {
  const place = counts(env.OMPI_COMM_WORLD_RANK, env.OMPI_COMM_WORLD_SIZE, env.OMPI_COMM_WORLD_LOCAL_SIZE);
  // Before version 5, the namespace has only 16 bits that differ between jobs; mpirun's own address adds the rest.
  const text = [env.PMIX_NAMESPACE, env.OMPI_MCA_orte_hnp_uri].join();
  return place && { starter: "mpirun", ...place, identity: { text } };
}

function mpichTask(env: Environment): Task | undefined {
  const pmiDescriptor = wholeNumber(env.PMI_FD);
  // srun --mpi=pmi2 sets the PMI variables too, but not the count.
  if (pmiDescriptor === undefined || env.MPI_LOCALNRANKS === undefined) return undefined;
  const place = counts(env.PMI_RANK, env.PMI_SIZE, env.MPI_LOCALNRANKS);
  return place && { starter: "mpirun", ...place, identity: { pmiDescriptor } };
}

/** A command typed into the shell of `srun --pty`, which the step's other tasks do not run. */
function isTypedIntoStep(env: Environment): boolean {
  return env.SLURM_PTY_PORT !== undefined && env.SLURM_TASK_PID !== String(process.pid) && [0, 1, 2].some(isatty);
}

/** A batch script that was submitted from a step inherits that step's variables. */
function isBatchScript(env: Environment): boolean {
  return /\/job\d+\/slurm_script\0/.test(systemText(`/proc/${env.SLURM_TASK_PID}/cmdline`));
}

/** A batch script and salloc's shell have SLURM_NTASKS too. Only the tasks of a step have the step's count. */
function slurmTask(env: Environment): Task | undefined {
  if (env.SLURM_STEP_NUM_TASKS === undefined || isTypedIntoStep(env) || isBatchScript(env)) return undefined;
  const place = counts(env.SLURM_PROCID, env.SLURM_STEP_NUM_TASKS, String(env.SLURM_GTIDS?.split(",").length));
  // Nothing of srun's own address, which differs between the parts of a heterogeneous step.
  const text = [env.SLURM_CLUSTER_NAME, env.SLURM_JOB_ID, env.SLURM_STEP_ID].join();
  return place && { starter: "srun", ...place, identity: { text } };
}

/** mpirun comes first: inside an allocation, its tasks inherit the variables of the step that runs its daemons. */
export function currentTask(env: Environment = process.env): Task | undefined {
  return openMpiTask(env) ?? mpichTask(env) ?? slurmTask(env);
}
