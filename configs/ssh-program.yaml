# yaml-language-server: $schema=schema.json
# A task program on unlike hosts. A program of your own must be at the same path on each.
hosts:
  - localhost # The launching host takes part, without ssh.
  - node1
  - name: node2
    ranks: 2
    threads: 1
env:
  NODE_OPTIONS: --max-old-space-size=8192

run:
  program: ../dist/examples/cholesky.js
  args: [12, 32]
