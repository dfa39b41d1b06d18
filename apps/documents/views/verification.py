"""The public page that tells whether a file is an issued document."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from apps.accounts.access import public
from apps.accounts.login import client_address, over_limit
from apps.common.error_pages import error_response
from apps.common.forms import posted, show_error
from apps.compliance.errors import InputError
from apps.documents.forms import VerifyForm
from apps.documents.selectors import authenticity


def asks_too_often(request: HttpRequest) -> bool:
    """Count this check, and tell whether the client's address has made too many within a minute."""
    return over_limit(f"verify:{client_address(request)}", authenticity.CHECKS_PER_MINUTE, 60)


@public
def verify(request: HttpRequest) -> HttpResponse:
    """The public page that checks a file or a verification code. A link may carry the code."""
    linked = {"data": request.GET} if "code" in request.GET else {}
    form = VerifyForm(**(linked | posted(request)))
    finding = None
    if form.is_bound and asks_too_often(request):
        return error_response(request, 429, _("Troppe verifiche di seguito. Riprova tra un minuto."))
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            finding = authenticity.check(file.data if file else None, form.cleaned_data["code"])
        except InputError as error:
            show_error(form, error)
    context = {"title": _("Verifica un documento"), "form": form, "finding": finding}
    return render(request, "documents/verify.html", context)
