# The builder needs Node, npm and a C compiler. The base needs only Node, on the same C library.
ARG BUILDER=node:22-bookworm
ARG BASE=node:22-bookworm-slim

FROM ${BUILDER} AS builder
WORKDIR /opt/spandrel
COPY . .
# The kernels are built for every vector set of the architecture, so the image may run on another processor.
RUN npm ci --ignore-scripts --no-audit --no-fund \
  && npx tsc --noCheck && node dist/kernels/prebuild.js && ls build/*.node \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && mkdir -p /image/kernels && mv package.json node_modules dist build /image && mv kernels/c /image/kernels \
  && chmod -R a+rX /image && chmod a+x /image/dist/launcher/cli.js

FROM ${BASE}
COPY --from=builder /image /opt/spandrel
# With /node_modules, a program in any folder can import "spandrel/runtime".
RUN mkdir -p /node_modules /usr/local/bin /data && chown 1000:1000 /data \
  && ln -s /opt/spandrel /node_modules/spandrel \
  && ln -s /opt/spandrel/dist/launcher/cli.js /usr/local/bin/spandrel
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["spandrel"]
CMD ["--help"]
