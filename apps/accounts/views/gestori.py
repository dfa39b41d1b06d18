"""The pages of gestori."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.models import Gestore
from apps.accounts.roles import STAFF
from apps.accounts.services.organisations import save_gestore
from apps.common.forms import RecordForm, form_page, posted
from apps.common.lists import Column, list_page


class GestoreForm(RecordForm):
    class Meta:
        model = Gestore
        fields = ["name", "tax_code", "address", "pec"]


@allow(*STAFF)
def gestore_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(
            _("Ragione sociale"), "name", link=lambda row: reverse("accounts:gestore-edit", args=[row.pk]), sort="name"
        ),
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
    gestore = Gestore() if pk is None else get_object_or_404(Gestore.objects.visible_to(request.user), pk=pk)
    back = reverse("accounts:gestore-list")

    def submit() -> str:
        save_gestore(request.user, gestore)
        return back

    return form_page(
        request,
        title=gestore.name or _("Nuovo gestore"),
        form=GestoreForm(**posted(request), instance=gestore),
        submit=submit,
        success=_("Gestore salvato."),
        crumbs=[(_("Gestori"), back)],
        cancel=back,
    )
