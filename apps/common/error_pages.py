"""Errors outside a form: a page in Italian, or problem+json for the API and for htmx."""

import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from apps.common.errors import is_database_down
from apps.common.problems import TITLES, problem_response


def error_response(request: HttpRequest, status: int, detail: str) -> HttpResponse:
    """An error's answer: problem+json for the API and for htmx, else a page that shows `detail`."""
    if request.path.startswith("/api/") or request.headers.get("HX-Request"):
        return problem_response(status, detail)
    # The page frame needs the database and the user, which an early or a server error may not have.
    framed = status < 500 and hasattr(request, "user")
    context = {"title": TITLES[status], "detail": detail}
    return HttpResponse(render_to_string("error.html", context, request if framed else None), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 400, _("La richiesta è incompleta, troppo grande o diretta a un altro indirizzo."))


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 403, str(exception) or _("Il tuo ruolo non consente questa operazione."))


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """The answer to a form that fails the CSRF check."""
    return error_response(
        request, 403, _("Il modulo è scaduto. Torna indietro, ricarica la pagina e invialo di nuovo.")
    )


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 404, _("Ciò che cerchi non esiste, oppure non è visibile con la tua utenza."))


def server_error(request: HttpRequest) -> HttpResponse:
    """The answer to an error that nothing caught. Django calls this while it is still handling the error."""
    if is_database_down(sys.exception()):
        response = error_response(request, 503, _("Il database non risponde. Riprova tra qualche minuto."))
        response["Retry-After"] = "30"
        return response
    return error_response(
        request, 500, _("L'operazione non è stata completata. Riprova; se l'errore si ripete, avvisa l'amministratore.")
    )
