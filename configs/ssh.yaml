# yaml-language-server: $schema=schema.json
# A solve on two hosts. Copy this file, put in names that `ssh NAME` reaches without a prompt, then:
#   spandrel launch ssh.yaml --dry-run
#   spandrel launch ssh.yaml
hosts:
  - node1
  - node2
ranks-per-host: 1 # Each rank takes all the cores of its host, unless `threads` says otherwise.
retries: 2

# The keys are the flags of `spandrel solve`. Paths start from this file's folder, on the launching host.
solve:
  matrix: gallery:poisson3d,n=32
  tol: 1e-2
  out: solution.mtx
