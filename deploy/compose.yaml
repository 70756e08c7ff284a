# PostgreSQL, a coordinator and any number of workers on one host. See docs/deploy.md.

x-mpscl: &mpscl
  image: ${MPSCL_IMAGE:-mpscl}
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    MPSCL_ACCESS: /var/lib/mpscl/access/access.json
  volumes:
    - access:/var/lib/mpscl/access:ro
  depends_on:
    coordinator:
      condition: service_healthy

services:
  postgres:
    image: ${POSTGRES_IMAGE:-postgres:15-bookworm}
    restart: unless-stopped
    environment:
      POSTGRES_USER: mpscl
      POSTGRES_DB: mpscl
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    # Parallel queries and vacuums share their memory there, and Docker gives only 64 MB.
    shm_size: 1g
    networks: [store]
    volumes:
      - store:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which is closed while a new database is still being set up.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=mpscl]
      interval: 2s
      retries: 60

  coordinator:
    <<: *mpscl
    restart: unless-stopped
    command:
      - mpscl-server
      - --listen=0.0.0.0:7441
      - --advertise=coordinator:7441
      - --metrics-listen=0.0.0.0:9090
    environment:
      MPSCL_ACCESS: /var/lib/mpscl/access/access.json
      MPSCL_STORE: postgres://mpscl@postgres/mpscl
      # Apart from the URL, so that no character of it needs escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD}
    networks: [default, store]
    volumes:
      - access:/var/lib/mpscl/access
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      # The image has no HTTP client.
      test:
        - CMD
        - bash
        - -c
        - exec 3<>/dev/tcp/127.0.0.1/9090 && printf 'GET /readyz HTTP/1.0\r\n\r\n' >&3 && grep -q ' 200 ' <&3
      interval: 2s
      retries: 60

  worker:
    <<: *mpscl
    restart: unless-stopped
    # One core each, so that --scale worker=N uses N cores.
    command: [mpscl-worker, --slots=1]
    mem_limit: ${MPSCL_WORKER_MEMORY:-3g}
    stop_grace_period: 30s

  client:
    <<: *mpscl
    profiles: [client]
    entrypoint: [mpscl-client]
    command: [--help]

networks:
  store:
    internal: true

volumes:
  access:
  store:
