#!/bin/bash
# JOB="solve A.mtx --out x.mtx" sbatch configs/slurm.sbatch
# Threads are cheaper than ranks: keep one task a node, and raise --cpus-per-task to a node's cores.
#SBATCH --job-name=spandrel
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=2
#SBATCH --time=10

# Some versions of Slurm do not hand --cpus-per-task on to srun.
# --wait ends a task on a frozen node, 10 s after the others.
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" --wait=10 \
  spandrel ${JOB:-solve gallery:poisson3d,n=48 --out x.mtx} --retries 2
