# yaml-language-server: $schema=schema.json
# Runs as it is, on this host alone: spandrel launch configs/localhost.yaml
hosts: [localhost]
ranks-per-host: 2

solve:
  matrix: gallery:poisson3d,n=32
