"""What every request passes through."""

import logging
import time
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from apps.common.error_pages import error_response
from apps.common.errors import ConflictError, is_disk_full, message_of
from apps.common.store import DamagedFileError
from apps.compliance.errors import InputError

logger = logging.getLogger(__name__)


class RequestLogMiddleware:
    """Logs each request by its route, not its address, which can hold a search or the secret of a password link."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        start = time.perf_counter()
        response = self.get_response(request)
        if logger.isEnabledFor(logging.INFO):
            facts = {
                "method": request.method,
                "route": request.resolver_match and request.resolver_match.view_name,
                "status": response.status_code,
                "ms": round(1000 * (time.perf_counter() - start)),
                "user": request.user.pk if hasattr(request, "user") and response.status_code < 500 else None,
            }
            logger.info("request", extra=facts)
        return response


class RequestLimitsMiddleware(MiddlewareMixin):
    """Refuses, before reading it, a request that is too large or that PostgreSQL could not even look up."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        length = request.META.get("CONTENT_LENGTH") or ""
        if length.isdecimal() and int(length) > settings.MAX_REQUEST_BYTES:
            detail = _("L'invio supera il limite di %(limit)s MB.") % {"limit": settings.MAX_REQUEST_BYTES // 2**20}
            return error_response(request, 413, detail)
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return error_response(request, 400, _("L'indirizzo contiene un carattere nullo."))
        return None


class InputErrorMiddleware(MiddlewareMixin):
    """Shows the user the message of a refusal that no form caught, or of a fault of the disk."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, InputError | ValidationError):
            return error_response(request, 409 if isinstance(exception, ConflictError) else 400, message_of(exception))
        if isinstance(exception, DamagedFileError):
            logger.error("%s", exception)
            return error_response(request, 500, _("%(cause)s Avvisa l'amministratore.") % {"cause": exception})
        if is_disk_full(exception):
            logger.error("The disk is full", exc_info=exception)
            return error_response(request, 507, _("Il disco del server è pieno: nulla è stato salvato."))
        return None
