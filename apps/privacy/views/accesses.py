"""The record of logins and downloads."""

from django.http import HttpRequest, HttpResponseBase
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.common.lists import Column, list_page
from apps.privacy.filters import AccessFilters
from apps.privacy.models import Access
from apps.privacy.services import accesses


class DownloadMiddleware(MiddlewareMixin):
    """Records every file that a user is sent, by a page or by the API, so that no view can forget to."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        is_file = response.status_code == 200 and response.streaming and "Content-Disposition" in response
        if is_file and request.method != "HEAD" and "Idempotent-Replayed" not in response:
            user = request.user
            if isinstance(user, User):
                accesses.downloaded(request, user, response)
        return response


@allow(Role.ADMINISTRATOR)
def access_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Quando"), "at"),
        Column(_("Utente"), "user"),
        Column(_("Tipo"), "get_kind_display"),
        Column(_("Che cosa"), "what"),
        Column(_("Pagina"), "path"),
        Column(_("Indirizzo IP"), "address"),
    ]
    return list_page(
        request,
        Access.objects.visible_to(request.user).select_related("user"),
        columns,
        title=_("Accessi e scaricamenti"),
        intro=_("Chi è entrato, e quali file ha avuto dalle pagine o dall'API."),
        empty=_("Non è ancora stato registrato nulla."),
        filters=AccessFilters,
    )
