# The image of a containerlab node; see docs/containerlab.md. Build it with: docker build -t riftd .
FROM node:24-bookworm AS build
WORKDIR /src
COPY . .
RUN npm ci --include=dev --no-audit --no-fund

FROM node:24-bookworm-slim
RUN apt-get update \
  && apt-get install -y --no-install-recommends iproute2 iputils-ping tcpdump \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /src/package.json /opt/riftd/package.json
COPY --from=build /src/LICENSE /opt/riftd/LICENSE
COPY --from=build /src/bin /opt/riftd/bin
COPY --from=build /src/dist /opt/riftd/dist
COPY --from=build /src/yang /opt/riftd/yang
COPY --from=build /src/native/build/Release/riftd.node /opt/riftd/native/build/Release/riftd.node
COPY --from=build /src/packaging/container/entrypoint /opt/riftd/entrypoint
RUN ln -s /opt/riftd/bin/riftd.js /usr/local/bin/riftd \
  && ln -s /opt/riftd/bin/riftctl.js /usr/local/bin/riftctl
ENTRYPOINT ["/opt/riftd/entrypoint"]
