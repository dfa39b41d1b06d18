# Needs a .env file beside it and a TLS proxy in front of it: see docs/deployment.md.
x-app: &app
  build: .
  image: dm381
  restart: unless-stopped
  env_file: .env
  environment:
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
        dm381 migrate --no-input &&
        exec gunicorn dm381site.wsgi --bind $${BIND:-0.0.0.0:8000} --workers 3 --threads 4 --timeout 300
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz', timeout=8)"]
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *app
    command: [celery, -A, dm381site.celery, worker, --max-memory-per-child, "1000000"]
    stop_grace_period: 2m
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      test: [CMD-SHELL, "celery -A dm381site.celery inspect ping --timeout 10 --destination celery@$$(hostname)"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  beat:
    <<: *app
    command: [celery, -A, dm381site.celery, beat, --scheduler, "celery.beat:Scheduler", --pidfile, beat.pid]
    working_dir: /run/beat
    tmpfs:
      - /run/beat:mode=1777
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      test: [CMD-SHELL, "kill -0 $$(cat beat.pid)"]
      interval: 60s
      start_period: 30s

  postgres:
    image: postgres:15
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
