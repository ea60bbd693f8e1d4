#!/usr/bin/env bash
# Installs what the tests of ssh, mpirun, Slurm and Docker need, on Debian, as root.
# It starts no service: each test starts its own daemons, in network namespaces of its own.
set -euo pipefail

declare -A PACKAGE_OF=(
  [ip]=iproute2 [nft]=nftables [iptables]=iptables [ps]=procps [nsenter]=util-linux
  [ssh]=openssh-client [sshd]=openssh-server
  [mpirun.openmpi]=openmpi-bin [mpiexec.hydra]=mpich
  [munged]=munge [slurmctld]=slurmctld [slurmd]=slurmd [srun]=slurm-client
  [dockerd]=docker.io [docker-compose]=docker-compose
)

PATH=$PATH:/usr/sbin:/sbin
missing=()
for tool in "${!PACKAGE_OF[@]}"; do
  command -v "$tool" >/dev/null || missing+=("${PACKAGE_OF[$tool]}")
done
[ ${#missing[@]} -gt 0 ] || exit 0

POLICY=/usr/sbin/policy-rc.d
if [ ! -e $POLICY ]; then
  trap 'rm -f $POLICY' EXIT
  printf '#!/bin/sh\nexit 101\n' >$POLICY
  chmod +x $POLICY
fi

apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
  -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 -o Dpkg::Options::=--force-unsafe-io "${missing[@]}"
