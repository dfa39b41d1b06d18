"""The pages of comuni and of the bodies that govern them."""

from typing import Any

from django import forms
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.access import UserRequest, allow
from apps.accounts.filters import BodyFilters, ComuneFilters
from apps.accounts.models import Body, Comune
from apps.accounts.roles import Role
from apps.accounts.services.comuni import MAX_LIST_BYTES, ComuniLoaded, import_comuni, import_pec
from apps.accounts.services.organisations import save_body, save_comune
from apps.accounts.views.editing import edit_link, edit_page
from apps.common.fields import LookupMultipleField, UploadField
from apps.common.forms import Form, RecordForm, form_page, posted
from apps.common.lists import Column, list_page


class ComuneForm(RecordForm):
    class Meta:
        model = Comune
        fields = [
            "name",
            "istat_code",
            "province_name",
            "province_code",
            "region_name",
            "pec",
            "consent_days",
            "patron_day",
            "active",
        ]


class BodyForm(RecordForm):
    class Meta:
        model = Body
        fields = ["kind", "name", "pec", "comuni", "province_code", "region_name"]
        field_classes = {"comuni": LookupMultipleField}
        help_texts = {
            "comuni": gettext_lazy("Per un Comune o una ASL. Per sceglierne più d'uno tieni premuto Ctrl."),
            "province_code": gettext_lazy("Per una Provincia. A una ASL aggiunge tutti i comuni della provincia."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["comuni"].widget.attrs["size"] = 8
        for name in ("province_code", "region_name"):
            stored = {*Comune.objects.order_by().values_list(name, flat=True).distinct(), getattr(self.instance, name)}
            self.fields[name].widget = forms.Select(
                choices=[(each, each or "---------") for each in sorted({"", *stored})]
            )


class PecForm(Form):
    file = UploadField(
        label=gettext_lazy("File"), max_bytes=MAX_LIST_BYTES, help_text=gettext_lazy("CSV, XLSX, XLS o ODS.")
    )


class IstatForm(PecForm):
    region = forms.CharField(
        label=gettext_lazy("Regione"),
        required=False,
        max_length=120,
        help_text=gettext_lazy("Lascia vuoto per caricare i comuni di tutta Italia."),
    )
    even_if_older = forms.BooleanField(label=gettext_lazy("Importa anche se sembra più vecchio"), required=False)


@allow(Role.ADMINISTRATOR)
def comune_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Comune"), "name", link=edit_link("comune"), sort="name"),
        Column(_("Codice ISTAT"), "istat_code", sort="istat_code"),
        Column(_("Sigla"), "province_code", sort="province_code"),
        Column(_("Regione"), "region_name"),
        Column(_("PEC"), "pec", sort="pec"),
        Column(_("Esistente"), "active"),
    ]
    actions = [
        (_("Importa l'elenco ISTAT"), reverse("accounts:comune-import")),
        (_("Importa le PEC"), reverse("accounts:pec-import")),
        (_("Nuovo comune"), reverse("accounts:comune-new")),
    ]
    empty = _("Nessun comune. Importa l'elenco dei comuni italiani pubblicato dall'ISTAT.")
    comuni = Comune.objects.visible_to(request.user)
    return list_page(request, comuni, columns, title=_("Comuni"), empty=empty, filters=ComuneFilters, actions=actions)


@allow(Role.ADMINISTRATOR)
def comune_edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    return edit_page(
        request, pk, ComuneForm, lambda form: save_comune(request.user, form.instance), new_title=_("Nuovo comune")
    )


def _crumbs() -> list[tuple[str, str]]:
    return [(_("Comuni"), reverse("accounts:comune-list"))]


def _outcome_page(request: UserRequest, outcome: ComuniLoaded) -> HttpResponse:
    context = {"title": _("Esito dell'importazione"), "outcome": outcome, "crumbs": _crumbs()}
    return render(request, "accounts/imported.html", context)


@allow(Role.ADMINISTRATOR)
def comune_import(request: UserRequest) -> HttpResponse:
    form = IstatForm(**posted(request))

    def submit() -> HttpResponse:
        given = form.cleaned_data
        outcome = import_comuni(request.user, given["file"].data, given["region"], even_if_older=given["even_if_older"])
        return _outcome_page(request, outcome)

    intro = _(
        "Carica l'«Elenco dei comuni italiani» dell'ISTAT. I comuni già presenti si aggiornano; nessuno è eliminato."
    )
    title = _("Importa l'elenco ISTAT")
    return form_page(request, form, submit, title=title, intro=intro, button=_("Importa"), crumbs=_crumbs())


@allow(Role.ADMINISTRATOR)
def pec_import(request: UserRequest) -> HttpResponse:
    form = PecForm(**posted(request))

    def submit() -> HttpResponse:
        return _outcome_page(request, import_pec(request.user, form.cleaned_data["file"].data))

    intro = _("Serve una tabella con la colonna «PEC» e la colonna «codice ISTAT», oppure «comune» e «sigla».")
    return form_page(
        request, form, submit, title=_("Importa le PEC"), intro=intro, button=_("Importa"), crumbs=_crumbs()
    )


@allow(Role.ADMINISTRATOR)
def body_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Denominazione"), "name", link=edit_link("body"), sort="name"),
        Column(_("Tipo"), "get_kind_display", sort="kind"),
        Column(_("PEC"), "pec"),
    ]
    return list_page(
        request,
        Body.objects.visible_to(request.user),
        columns,
        title=_("Enti"),
        empty=_("Nessun ente. Aggiungi un Comune, una Provincia, una Regione o una ASL, poi i suoi utenti."),
        filters=BodyFilters,
        actions=[(_("Nuovo ente"), reverse("accounts:body-new"))],
    )


@allow(Role.ADMINISTRATOR)
def body_edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    def save(form: RecordForm) -> Body:
        body, comuni = form.instance, set(form.cleaned_data["comuni"])
        if body.kind == Body.Kind.ASL and body.province_code:
            comuni.update(Comune.objects.filter(province_code=body.province_code))
            body.province_code = ""
        return save_body(request.user, body, list(comuni))

    intro = _("Gli utenti di un ente vedono solo il suo territorio, e mai le bozze dell'agenzia.")
    return edit_page(request, pk, BodyForm, save, new_title=_("Nuovo ente"), intro=intro)
