"""The page that asks about a table's columns, and the agency's saved matchings."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.campaigns.display.table_trial import choices_in_words
from apps.campaigns.forms.matchings import TableChoicesForm, TableImportForm, offered_values, posted_choices
from apps.campaigns.models import PendingTable, SavedMatching
from apps.campaigns.selectors.matchings import Trial, preview_of
from apps.campaigns.services import matchings as services
from apps.campaigns.services.imports import Imported
from apps.campaigns.services.pending import import_pending, try_stored
from apps.campaigns.views.carriers import report_import
from apps.campaigns.views.common import crumbs
from apps.common import store
from apps.common.forms import delete_page, posted, show_error
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.compliance.errors import InputError
from apps.formats.tabular.choices import NO_CHOICES
from apps.formats.values.text import listed


@allow(*ARPA)
def table_page(request: UserRequest, pk: int) -> HttpResponse:
    pending = visible(request, PendingTable, pk, "campaign__site__comune")
    form = TableImportForm(**posted(request), pending=pending)
    choices, offered = NO_CHOICES, {}
    with store.opened(pending.sha256) as file:
        preview = preview_of(pending.kind, file, pending.options)
    if form.is_bound:
        try:
            choices, offered = posted_choices(request.POST, pending.kind, preview), offered_values(request.POST)
        except InputError as error:
            show_error(form, error)
    trial, shown = try_stored(request, pending, pending.kind, pending.sha256, pending.options, choices)
    if form.is_valid() and trial.is_readable and request.POST.get("action") in ("import", "again"):
        try:
            return redirect(_import(request, pending, trial, form))
        except (InputError, ValidationError) as error:
            show_error(form, error)
    context = {
        "title": _("Come leggere «%(name)s»") % {"name": pending},
        "crumbs": crumbs(pending.campaign),
        "pending": pending,
        "trial": trial,
        "form": form,
        "choices": TableChoicesForm(user=request.user, kind=pending.kind, trial=trial, offered=offered),
        **shown,
    }
    return render(request, "campaigns/table.html", context)


def _import(request: UserRequest, pending: PendingTable, trial: Trial, form: TableImportForm) -> str:
    """Import the file, and return where to go: to another file that waits, if there is one."""
    campaign, point, name = pending.campaign, form.cleaned_data["point"], form.cleaned_data["name"]
    pending.options["point"] = point and point.pk
    keep = request.POST["action"] == "again"
    outcome = import_pending(request.user, pending, trial, save_as=name, keep=keep)
    if name:
        messages.success(request, _("Abbinamento salvato come «%(name)s».") % {"name": name})
    target = campaign.get_absolute_url() + "#registrazioni"
    if isinstance(outcome, Imported):
        target = report_import(request, campaign, outcome).get_absolute_url()
    following = pending if keep else campaign.pending_tables.filter(kind=pending.kind).first()
    if following and not isinstance(outcome, Imported):
        messages.success(request, _("«%(name)s» è in lettura.") % {"name": pending})
    return following.get_absolute_url() if following else target


@allow(*ARPA)
def table_discard(request: UserRequest, pk: int) -> HttpResponse:
    pending = visible(request, PendingTable, pk, "campaign__site__comune")
    intro = _("Il file non attenderà più l'abbinamento. Ciò che ne è già stato importato resta.")
    campaign = pending.campaign
    back = campaign.get_absolute_url()
    return delete_page(
        request, pending, services.discard_pending, then=back, intro=intro, crumbs=crumbs(campaign, pending)
    )


@allow(*STAFF)
def matching_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Nome"), "name", sort="name"),
        Column(_("Tipo di file"), "get_kind_display", sort="kind"),
        Column(_("Intestazione"), lambda matching: listed(matching.header, 8)),
        Column(_("Scelte"), lambda matching: choices_in_words(matching.choices)),
    ]
    if request.user.is_arpa:
        columns.append(Column(_("Azioni"), lambda _row: _("Elimina"), link=_delete_url))
    return list_page(
        request,
        SavedMatching.objects.visible_to(request.user),
        columns,
        title=_("Abbinamenti di colonne"),
        empty=_("Nessuno. Se ne salva uno quando si abbinano le colonne di una registrazione o di una banda stretta."),
    )


def _delete_url(matching: SavedMatching) -> str:
    return reverse("campaigns:matching-delete", args=[matching.pk])


@allow(*ARPA)
def matching_delete(request: UserRequest, pk: int) -> HttpResponse:
    back = reverse("campaigns:matching-list")
    return delete_page(
        request,
        visible(request, SavedMatching, pk),
        services.delete_matching,
        then=back,
        intro=_("Per i prossimi file le colonne saranno chieste di nuovo. Ciò che è già importato non cambia."),
        crumbs=[(_("Abbinamenti di colonne"), back)],
    )
