FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core libexpat1 \
    && rm -rf /var/lib/apt/lists/*

COPY requirements.txt /src/
RUN pip install --no-cache-dir -r /src/requirements.txt
COPY LICENSE README.md pyproject.toml /src/
COPY apps /src/apps
COPY dm381site /src/dm381site
COPY static /src/static
COPY templates /src/templates
RUN pip install --no-cache-dir --no-deps /src && rm -rf /src

RUN useradd --create-home --uid 1000 dm381 && install -d -o dm381 -m 700 /data
USER dm381
WORKDIR /home/dm381
# The forecast kernel is compiled for the processor that runs it: beat does so at start, for all who share /data.
ENV DM381_DATA_DIR=/data NUMBA_CACHE_DIR=/data/cache PYTHONUNBUFFERED=1
EXPOSE 8000
CMD ["dm381", "serve", "--host", "0.0.0.0"]
