"""The API's errors, as problem details (RFC 9457)."""

import re
from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django_exceptions
from django.http import Http404, JsonResponse
from django.utils.translation import gettext_lazy as _
from rest_framework import exceptions
from rest_framework.serializers import as_serializer_error

from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.formats.errors import FormatError

PROBLEM_JSON = "application/problem+json"

TITLES = {
    200: "OK",
    400: _("Dati non validi"),
    401: _("Autenticazione richiesta"),
    403: _("Operazione non consentita"),
    404: _("Non trovato"),
    405: _("Metodo non consentito"),
    409: _("Conflitto con lo stato attuale"),
    410: _("Risposta non più disponibile"),
    413: _("Invio troppo grande"),
    415: _("Formato non supportato"),
    422: _("Chiave già usata per un'altra richiesta"),
    429: _("Troppe richieste"),
    500: _("Errore interno"),
    503: _("Servizio non disponibile"),
    507: _("Spazio esaurito"),
}

# What DRF's Italian catalogue lacks.
UNTRANSLATED = {
    r"Must be a valid boolean\.": _("Serve true oppure false."),
    r"Not a valid string\.": _("Serve un testo."),
    r"A valid biginteger is required\.": _("Serve un numero intero."),
    r"Integer value too large to convert to float": _("Il numero è troppo grande."),
    r"Ensure this field has at least (\d+) elements\.": _(r"Il minimo di elementi è \1."),
    r"Ensure this field has no more than (\d+) elements\.": _(r"Il massimo di elementi è \1."),
    r"Surrogate characters are not allowed: (U\+\w+)\.": _(r"Il testo contiene un carattere non valido: \1."),
}


def problem_response(status: int, detail: str, errors: list[dict[str, Any]] | None = None) -> JsonResponse:
    """A problem+json response, with `errors` where single fields or rows are at fault."""
    body = {"type": "about:blank", "title": TITLES.get(status, TITLES[400]), "status": status, "detail": detail}
    return JsonResponse(body | ({"errors": errors} if errors else {}), status=status, content_type=PROBLEM_JSON)


def handle_exception(error: Exception, context: dict[str, Any]) -> JsonResponse | None:
    """The API's exception handler: a refusal as problem+json, or None for an error that is a fault of the program."""
    if isinstance(error, exceptions.ValidationError | django_exceptions.ValidationError):
        errors = list(_field_errors(as_serializer_error(error), ()))
        detail = " ".join(f"{e['field']}: {e['detail']}" if e["field"] else e["detail"] for e in errors[:5])
        return problem_response(400, detail, errors)
    if isinstance(error, FormatError):
        errors = [{"row": p.row, "column": p.column, "detail": p.cause} for p in error.problems]
        return problem_response(400, str(error), errors)
    if isinstance(error, InputError):
        return problem_response(409 if isinstance(error, ConflictError) else 400, str(error))
    if isinstance(error, Http404):
        error = exceptions.NotFound()
    elif isinstance(error, django_exceptions.PermissionDenied):
        error = exceptions.PermissionDenied(str(error) or None)
    elif isinstance(error, RecursionError):  # JSON nested thousands deep
        error = exceptions.ParseError()
    elif isinstance(error, exceptions.Throttled):
        error.detail = exceptions.ErrorDetail(str(_("Troppe richieste di seguito. Riprova entro un minuto.")))
    elif isinstance(error, exceptions.ParseError):  # DRF's parsers speak English
        error = exceptions.ParseError(_("Il corpo della richiesta non è leggibile (%(cause)s).") % {"cause": error})
    if not isinstance(error, exceptions.APIException):
        return None
    response = problem_response(error.status_code, str(error.detail))
    if header := getattr(error, "auth_header", None):
        response["WWW-Authenticate"] = header
    if wait := getattr(error, "wait", None):
        response["Retry-After"] = str(int(wait))
    return response


def _field_errors(detail: Any, path: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    """Nested serializer errors as a flat list, with paths such as `antennas.0.height_m`."""
    if isinstance(detail, dict):
        for key, value in detail.items():
            yield from _field_errors(value, path if key in ("non_field_errors", "__all__") else (*path, str(key)))
    elif isinstance(detail, list):
        for index, value in enumerate(detail):
            yield from _field_errors(value, path if isinstance(value, str) else (*path, str(index)))
    else:
        yield {"field": ".".join(path), "detail": _in_italian(str(detail))}


def _in_italian(message: str) -> str:
    for english, italian in UNTRANSLATED.items():
        if found := re.fullmatch(english, message):
            return found.expand(str(italian))
    return message
