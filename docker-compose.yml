# docs/operations.md has the steps. The two passwords have no default: put them in .env.

x-debtsim: &debtsim
  build: .
  init: true
  restart: unless-stopped
  environment:
    DEBTSIM_DATABASE_URL: postgresql://debtsim@postgres/debtsim
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    DEBTSIM_REDIS_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}@redis:6379/0
    DEBTSIM_HEALTH_FILE: /tmp/alive
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
  # A worker or scheduler touches this file every few seconds.
  healthcheck:
    test: [CMD-SHELL, "find $$DEBTSIM_HEALTH_FILE -mmin -1 | grep -q ."]
    interval: 15s
    start_period: 3m

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: debtsim
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the server that initialises the volume listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, debtsim]
      interval: 5s
      retries: 20

  # It needs no volume: whatever it loses is queued again from Postgres.
  redis:
    image: redis:7.2
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
      retries: 20

  migrate:
    <<: *debtsim
    command: [migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck: {disable: true}

  # It refuses to start until a key has been made.
  api:
    <<: *debtsim
    command: [serve, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/ready')"]
      interval: 15s
      start_period: 30s

  worker:
    <<: *debtsim
    command: [worker]
    volumes: ["kernels:/kernels"]
    deploy: {replicas: 2}

  scheduler:
    <<: *debtsim
    command: [scheduler]

volumes:
  postgres:
  kernels:
