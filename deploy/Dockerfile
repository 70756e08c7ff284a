# From the repository's root: docker build --file deploy/Dockerfile --tag mpscl .

# Needs Rust and a C++ compiler.
ARG BUILD_IMAGE=rust:1.95-bookworm
# Needs libstdc++, and a C library no older than the build image's.
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY . .
RUN cargo build --release --locked --bins \
    && mkdir -p /out/bin /out/home/access \
    && cp target/release/mpscl-client target/release/mpscl-server target/release/mpscl-worker /out/bin/
# The programs link CBC, whose licence must travel with them.
RUN cp "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/cbc-src-*/Cbc/LICENSE LICENSE-CBC

FROM ${RUNTIME_IMAGE}
COPY --from=build /out/bin/ /usr/local/bin/
COPY --from=build /src/LICENSE* /src/NOTICE* /usr/share/doc/mpscl/
# A volume that is mounted on these folders takes their owner.
COPY --from=build --chown=10001:10001 /out/home/ /var/lib/mpscl/
# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /var/lib/mpscl
ENV HOME=/var/lib/mpscl
CMD ["mpscl-client", "--help"]
