# The builder needs Node, npm and a C compiler. The base needs only Node and a shell, on the same C library.
ARG BUILDER=node:22-bookworm
ARG BASE=node:22-bookworm-slim

FROM ${BUILDER} AS builder
WORKDIR /opt/spandrel
COPY . .
# The kernels are built for every vector set of the architecture, so the image may run on another processor.
RUN npm ci --ignore-scripts --no-audit --no-fund \
  && npm run prepare && node dist/kernels/prebuild.js --all && ls build/*.node \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && chmod -R a+rX . && chmod a+x dist/launcher/cli.js

FROM ${BASE}
COPY --from=builder /opt/spandrel /opt/spandrel
# With /node_modules, a program in any folder can import "spandrel/runtime".
RUN mkdir -p /node_modules /usr/local/bin /data && chown 1000:1000 /data \
  && ln -s /opt/spandrel /node_modules/spandrel \
  && ln -s /opt/spandrel/dist/launcher/cli.js /usr/local/bin/spandrel
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["/bin/sh", "/opt/spandrel/scripts/container-entry.sh"]
CMD ["--help"]
