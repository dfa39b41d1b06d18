"""/metrics, for Prometheus. Like the health checks it answers before the host and TLS checks, but it needs a token.

Gunicorn's processes add up their counts through the folder that `dm381site.gunicorn` names.
"""

import functools
import hmac
import logging
import os
import time
from collections.abc import Callable, Iterator
from typing import Any

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.db import Error as DatabaseFault
from django.http import HttpRequest, HttpResponse

from apps.overview.selectors.operation import gauges

logger = logging.getLogger(__name__)

METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE")
BUCKETS_SECONDS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120)


@functools.cache
def _instruments() -> tuple[Any, Any]:
    from prometheus_client import Counter, Histogram

    return (
        Counter("dm381_requests", "Requests", ("route", "method", "status"), registry=None),
        Histogram("dm381_request_seconds", "Time to answer a request", buckets=BUCKETS_SECONDS, registry=None),
    )


class MetricsMiddleware:
    """Counts requests by route, never by address, and answers /metrics."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        if not settings.METRICS_TOKEN:
            raise MiddlewareNotUsed
        self.get_response = get_response
        self.requests, self.seconds = _instruments()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path == "/metrics":
            return self._report(request)
        start = time.perf_counter()
        response = self.get_response(request)
        route = request.resolver_match.view_name if request.resolver_match else ""
        self.requests.labels(route, request.method if request.method in METHODS else "", response.status_code).inc()
        self.seconds.observe(time.perf_counter() - start)
        return response

    def _report(self, request: HttpRequest) -> HttpResponse:
        from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

        given = request.headers.get("Authorization", "").encode(errors="replace")
        if not hmac.compare_digest(given, f"Bearer {settings.METRICS_TOKEN}".encode()):
            return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
        return HttpResponse(generate_latest(self), CONTENT_TYPE_PLAIN_0_0_4, headers={"Cache-Control": "no-store"})

    def collect(self) -> Iterator[Any]:
        """Every metric. With the database down, the requests and the news of that."""
        from prometheus_client.core import GaugeMetricFamily
        from prometheus_client.multiprocess import MultiProcessCollector

        if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
            yield from MultiProcessCollector(None).collect()
        else:
            yield from (*self.requests.collect(), *self.seconds.collect())
        try:
            found = list(gauges())
        except DatabaseFault as error:
            logger.warning("The metrics could not be read: %s", error)
            found = []
        yield GaugeMetricFamily("dm381_database_up", "Whether the database answers", bool(found))
        for gauge in found:
            family = GaugeMetricFamily(f"dm381_{gauge.name}", gauge.meaning, labels=["state"] if gauge.by_state else [])
            for state, count in gauge.by_state.items():
                family.add_metric([state], count)
            if not gauge.by_state:
                family.add_metric([], gauge.value)
            yield family
