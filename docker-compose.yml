# Needs a .env file beside it and a TLS proxy in front of it: see docs/deployment.md.
x-logging: &logging
  driver: json-file
  options: { max-size: 20m, max-file: "10" }

x-app: &app
  logging: *logging
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    BIND: 0.0.0.0:8000
    DM381_ENV: production
    DM381_SECRET_KEY: ${DM381_SECRET_KEY:?set it in .env}
    DM381_ALLOWED_HOSTS: ${DM381_ALLOWED_HOSTS:?set it in .env}
    DATABASE_URL: postgres://dm381:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/dm381
    REDIS_URL: redis://redis:6379/0
  volumes:
    - files:/data

services:
  web:
    <<: *app
    command:
      - sh
      - -c
      - >-
        dm381 migrate --no-input --verbosity 0 &&
        exec gunicorn -c python:dm381site.gunicorn --bind $$BIND
    stop_grace_period: 40s
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          import http.client, os, sys;
          web = http.client.HTTPConnection(os.environ["BIND"], timeout=9);
          web.request("GET", "/readyz");
          sys.exit(web.getresponse().status != 200)
      interval: 15s
      timeout: 10s
      start_period: 5m

  worker:
    <<: *app
    command:
      - celery
      - --quiet
      - --app=dm381site.celery
      - worker
      - --max-memory-per-child=1000000
      - --without-gossip
      - --without-heartbeat
      - --without-mingle
    stop_grace_period: 2m
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      test: [CMD-SHELL, "celery --app=dm381site.celery inspect ping --timeout 10 --destination celery@$$(hostname)"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  beat:
    <<: *app
    command: [celery, --quiet, --app=dm381site.celery, beat, --schedule=alive]
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      test: [CMD-SHELL, "find alive -mmin -1 | grep -q ."]
      interval: 60s
      start_period: 30s

  postgres:
    image: postgres:15
    # Frees within two minutes the locks of a client that vanished without closing its connection.
    command: [postgres, -c, tcp_keepalives_idle=60, -c, tcp_keepalives_interval=10, -c, tcp_keepalives_count=3]
    logging: *logging
    shm_size: 256mb
    restart: unless-stopped
    environment:
      POSTGRES_USER: dm381
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, dm381]
      interval: 10s

  redis:
    image: redis:7
    logging: *logging
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 10s

volumes:
  files:
  postgres:
  redis:
