"""/healthz and /readyz. They answer before the host and TLS checks, since a probe calls by bare address."""

import logging
import tempfile
from collections.abc import Callable

from django.conf import settings
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.http import HttpRequest, JsonResponse
from django.utils.deprecation import MiddlewareMixin

from apps.common import store

logger = logging.getLogger(__name__)


def _database() -> bool:
    migrations = MigrationExecutor(connection)
    return not migrations.migration_plan(migrations.loader.graph.leaf_nodes())


def _files() -> bool:
    store.root().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=store.root(), buffering=0) as probe:
        return probe.write(b"probe") > 0


def _broker() -> bool:
    import redis

    with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=2) as client:
        return bool(client.ping())


def _passes(name: str, check: Callable[[], bool]) -> bool:
    try:
        return check()
    except Exception as error:
        logger.warning("Not ready, for the %s: %r", name, error)
        return False


class HealthMiddleware(MiddlewareMixin):
    """Answers /healthz if the process is alive, and /readyz with the state of the database, files and broker."""

    def process_request(self, request: HttpRequest) -> JsonResponse | None:
        headers = {"Cache-Control": "no-store"}
        if request.path == "/healthz":
            return JsonResponse({"alive": True}, headers=headers)
        if request.path == "/readyz":
            checks = {"database": _database, "files": _files} | ({"broker": _broker} if settings.REDIS_URL else {})
            results = {name: _passes(name, check) for name, check in checks.items()}
            return JsonResponse(results, status=200 if all(results.values()) else 503, headers=headers)
        return None
