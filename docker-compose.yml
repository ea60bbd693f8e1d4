# One job on a launcher and WORKERS workers. docs/clusters.md has the variables.
#
#   WORKERS=3 DATA=. RUN_AS=$(id -u):$(id -g) JOB="solve gallery:poisson3d,n=48 --out x.mtx" \
#     docker compose up --build --exit-code-from launcher

x-rank: &rank
  build: .
  user: ${RUN_AS:-1000:1000}
  cpus: ${CPUS:-0}
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [ranks]
  environment: &environment
    SPANDREL_RENDEZVOUS: /rendezvous
  volumes:
    - rendezvous:/rendezvous
    - type: bind
      source: ${DATA:-.}
      target: /data

services:
  launcher:
    <<: *rank
    environment:
      <<: *environment
      SPANDREL_WORKERS: ${WORKERS:-2}
    command: ${JOB:-solve gallery:poisson3d,n=48 --out x.mtx}

  worker:
    <<: *rank
    command: worker
    deploy:
      replicas: ${WORKERS:-2}

networks:
  ranks:
    internal: true

volumes:
  # The launcher leaves its address and a new secret here. It is in memory, and goes with the last container.
  rendezvous:
    driver_opts: { type: tmpfs, device: tmpfs, o: "size=1m,mode=1777" }
