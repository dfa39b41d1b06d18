"""The pages of gestori."""

from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.models import Gestore
from apps.accounts.roles import STAFF
from apps.accounts.services.organisations import save_gestore
from apps.accounts.views.editing import edit_link, edit_page
from apps.common.forms import RecordForm
from apps.common.lists import Column, list_page


class GestoreForm(RecordForm):
    class Meta:
        model = Gestore
        fields = ["name", "tax_code", "address", "pec"]


@allow(*STAFF)
def gestore_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Ragione sociale"), "name", link=edit_link("gestore"), sort="name"),
        Column(_("Partita IVA"), "tax_code"),
        Column(_("Sede legale"), "address"),
        Column(_("PEC"), "pec"),
    ]
    return list_page(
        request,
        Gestore.objects.visible_to(request.user),
        columns,
        title=_("Gestori"),
        empty=_("Nessun gestore. Aggiungi il primo, oppure importa il catasto esistente."),
        actions=[(_("Nuovo gestore"), reverse("accounts:gestore-new"))],
    )


@allow(*STAFF)
def gestore_edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    return edit_page(
        request,
        pk,
        GestoreForm,
        lambda form: save_gestore(request.user, form.instance),
        new_title=_("Nuovo gestore"),
        template="accounts/gestore.html",
    )
