#!/bin/sh
# One rank on each host, with all of its cores, under Open MPI. The arguments go to mpirun:
#   configs/mpirun.sh --host node1,node2,node3
exec mpirun --map-by ppr:1:node --bind-to none "$@" \
  spandrel solve gallery:poisson3d,n="${N:-48}" --out x.mtx
