"""The queue, a dossier's page, and what was filed."""

from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.models import User
from apps.accounts.roles import ARPA, EVERYONE, TERRITORIAL, Role
from apps.catasto.models import Configuration
from apps.common.downloads import TABLE_FORMATS, stored_file_response
from apps.common.lists import Column, list_page
from apps.common.rows import is_id, visible
from apps.compliance.errors import InputError
from apps.dossiers.display.dossiers import (
    contradicted_text,
    running_term,
    situation,
    surroundings_map,
    term_badge,
    with_distances,
)
from apps.dossiers.display.filed_facts import facts_on_page
from apps.dossiers.display.places_sheet import places_response
from apps.dossiers.filters import DossierFilters
from apps.dossiers.models import Attachment, DeclaredPlace, Dossier
from apps.dossiers.selectors.contradictions import DossierDoubts
from apps.dossiers.selectors.earlier_acts import Precedents, cut_text, precedents
from apps.dossiers.selectors.version_diff import changes
from apps.dossiers.services.decisions import may_decide
from apps.dossiers.services.review import review_places, why_no_request
from apps.dossiers.views.drafts import entering_actions, starting_actions
from apps.forecasts.services.assessments import ASSESS, latest_forecast
from apps.jobs.following import FollowingRequest, follows_jobs

State = Dossier.State
TURNS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(ARPA, Dossier.WITH_ARPA),
    Role.GESTORE: (State.DOCUMENTS_REQUESTED, *Dossier.GRANTED),
    Role.AUTHORITY: Dossier.WITH_COMUNE,
    Role.ASL: Dossier.UNDECIDED,
}


def dossier_of(request: UserRequest, pk: int) -> Dossier:
    """The dossier with this id, if the user may see it."""
    related = ("gestore", "comune", "impianto__site", "configuration", "assignee", "parere_draft")
    return visible(request, Dossier, pk, *related)


def crumbs(dossier: Dossier | None = None) -> list[tuple[Any, str]]:
    """The breadcrumbs to the list of dossiers and, if given, to one of them."""
    own = [(f"{dossier}: {dossier.name}", dossier.get_absolute_url())] if dossier else []
    return [(_("Istanze"), reverse("dossiers:list")), *own]


@allow(*EVERYONE)
def dossier_list(request: UserRequest) -> HttpResponseBase:
    user, is_gestore = request.user, request.user.role == Role.GESTORE
    columns = [
        Column(_("Numero"), "reference", link=True, sort="pk"),
        Column(_("Impianto"), "name", link=True, sort="name"),
        Column(_("Tipo"), "get_kind_display", export_only=True),
        Column(_("Gestore"), "gestore", sort="gestore__name", export_only=is_gestore),
        Column(_("Comune"), "comune", sort="comune__name"),
        Column(_("Presentata il"), "submitted_on", sort="submitted_on"),
        Column(_("Stato"), "badge", sort="state"),
        Column(_("Termine"), term_badge),
        Column(_("Data del termine"), running_term, export_only=True),
        Column(_("Parere"), "get_outcome_display", export_only=True),
        Column(_("Parere emesso il"), "parere_on", export_only=True),
        Column(_("Giorni impiegati"), "days_taken", export_only=True),
        *([Column(_("In carico a"), "assignee")] if user.is_agency_staff else []),
    ]
    own = [*starting_actions(), (_("Bozze"), reverse("dossiers:draft-list"))]
    queue = (_("Comunicazioni da esaminare"), reverse("dossiers:notices"))
    of_staff = [*entering_actions(), own[-1], queue] if user.is_arpa else []
    return list_page(
        request,
        Dossier.objects.visible_to(user).by_urgency().select_related("gestore", "comune", "assignee"),
        columns,
        title=_("Istanze"),
        intro=_("In cima quelle che attendono il parere, a partire dal termine più vicino."),
        empty=_("Non hai ancora presentato istanze. Comincia con «Nuovo impianto».")
        if is_gestore
        else _("Nessuna istanza. Compariranno qui quando un gestore le presenta."),
        filters=DossierFilters,
        actions=own if is_gestore else of_staff,
    )


def _actions(user: User, dossier: Dossier) -> Iterator[tuple[str, str]]:
    """What `user` can do now, the likeliest first."""

    def link(name: str, pk: int = dossier.pk) -> str:
        return reverse(f"dossiers:{name}", args=[pk])

    state, today = dossier.state, timezone.localdate()
    change = f"{reverse('dossiers:draft-change')}?impianto={dossier.impianto_id}"
    if user.is_arpa and dossier.parere_draft.is_open:
        yield _("Previsione e parere"), link("parere")
    if user.is_arpa and state in Dossier.WITH_ARPA and not why_no_request(dossier):
        yield _("Chiedi integrazioni"), link("request")
    if state in (*Dossier.UNDECIDED, State.TACIT_CONSENT) and may_decide(user, dossier):
        if state in Dossier.APPROVED:
            yield _("Registra l'autorizzazione"), link("authorise")
        yield _("Registra il diniego"), link("refuse")
    if user.is_arpa and state in Dossier.OPEN_TO_PARERE and not dossier.parere_draft.is_open:
        yield _("Rettifica il parere"), link("correct")
    if user.role == Role.ASL and state in Dossier.UNDECIDED:
        yield _("Esprimi la valutazione"), link("opinion")
    if user.role != Role.GESTORE:
        return
    if state == State.DOCUMENTS_REQUESTED:
        yield _("Integra l'istanza"), dossier.draft.get_absolute_url()
    if state in Dossier.AWAITING_PARERE:
        yield _("Dichiara una copertura non accessibile"), link("roof-declare")
    if state in Dossier.GRANTED or dossier.consent_is_due(today):
        yield _("Comunica l'attivazione"), link("activate")
    if state == State.ACTIVE:
        yield _("Modifica l'impianto"), change
        yield _("Comunica la dismissione"), link("decommission", dossier.impianto_id)
    if state in (State.NEGATIVE, State.REFUSED, State.WITHDRAWN):
        yield _("Prepara una nuova istanza"), change
    if state in (*Dossier.UNDECIDED, *Dossier.GRANTED):
        yield _("Ritira l'istanza"), link("withdraw")


def configuration_of(pk: int) -> Configuration | None:
    """The subject of a dossier's jobs."""
    standing = Configuration.objects.filter(dossier=pk).only("filed_as").first()
    return standing and Configuration(pk=standing.filed_id)


def tabs(user: User, dossier: Dossier, current: str, earlier: Precedents | None = None) -> dict[str, Any]:
    """The head that a dossier's pages share. A page that already has its precedents passes them as `earlier`."""
    links = [(_("Riepilogo"), dossier.get_absolute_url())]
    numbers = list(dossier.versions.values_list("number", flat=True))
    for number in numbers:
        label = _("Dati presentati, versione %s") % number if len(numbers) > 1 else _("Dati presentati")
        links.append((label, reverse("dossiers:version", args=[dossier.pk, number])))
    if user.is_arpa:
        links.append((_("Previsione e parere"), reverse("dossiers:parere", args=[dossier.pk])))
    is_ahead = dossier.state in (*Dossier.UNDECIDED, *Dossier.GRANTED)
    return {
        "title": f"{dossier}: {dossier.name}",
        "dossier": dossier,
        "tabs": [(label, url, url == current) for label, url in links],
        "crumbs": crumbs(),
        "contradicted": contradicted_text(dossier),
        "precedents": (earlier or precedents(dossier)) if is_ahead else None,
    }


@allow(*EVERYONE)
@follows_jobs(configuration_of)
def dossier_detail(request: FollowingRequest, pk: int) -> HttpResponse:
    user, dossier = request.user, dossier_of(request, pk)
    versions = list(dossier.versions.select_related("receipt"))
    pareri = list(dossier.pareri.select_related("document"))
    places = list(versions[-1].places.all())
    context: dict[str, Any] = {
        "situation": situation(dossier),
        "cut": cut_text(dossier),
        "term": term_badge(dossier),
        "actions": list(_actions(user, dossier)),
        "has_next_step": dossier.state in TURNS.get(user.role, ()),
        "may_take": user.is_arpa
        and dossier.state in Dossier.AWAITING_PARERE
        and (dossier.assignee != user or dossier.state == State.RESUBMITTED),
        "version": versions[-1],
        "changes": changes(*versions[-2:]) if len(versions) > 1 else None,
        "parere": pareri[-1] if pareri else None,
        "documents": [*(each.document for each in reversed(pareri)), *(each.receipt for each in reversed(versions))],
        "opinions": dossier.opinions.select_related("body"),
        "timeline": dossier.steps.select_related("document"),
        "places_pending": sum(each.review == DeclaredPlace.Review.PENDING for each in places),
        "sensitive": with_distances(versions[-1], (each for each in places if each.sensitive)),
        "features": surroundings_map(versions[-1], places),
    }
    if user.is_agency_staff:
        context |= {"job": request.jobs.latest(ASSESS), "forecast": latest_forecast(dossier.configuration)}
    if user.is_arpa and dossier.parere_draft.is_open:
        context["doubts"] = DossierDoubts(dossier, versions[-1], context["forecast"])
    context |= facts_on_page(user, dossier, versions[-1], context.get("forecast"))
    return render(request, "dossiers/detail.html", context | tabs(user, dossier, request.path))


@allow(*EVERYONE)
def version_detail(request: UserRequest, pk: int, number: int) -> HttpResponseBase:
    dossier = dossier_of(request, pk)
    versions = {each.number: each for each in dossier.versions.all()}
    version = get_object_or_404(dossier.versions, number=min(number, len(versions) + 1))
    places = list(version.places.all())
    if (extension := request.GET.get("esporta")) in TABLE_FORMATS:
        return places_response(places, str(extension))
    previous = versions.get(number - 1)
    context = {
        "filing": version,
        "is_latest": number == len(versions),
        "shared_system": version.shared_system,
        "changes": changes(previous, version) if previous else None,
        "places": with_distances(version, places),
        "features": surroundings_map(version, places),
        "files": version.attachments.all(),
        "reviewed": True,
        "may_review": request.user.is_arpa,
        "links": request.user.role not in TERRITORIAL,
    }
    return render(request, "dossiers/version.html", context | tabs(request.user, dossier, request.path))


@allow(*ARPA, post_only=True)
def places_review(request: UserRequest, pk: int) -> HttpResponse:
    dossier, action = dossier_of(request, pk), request.POST.get("do")
    shown = request.POST.get("filing", "")
    version = get_object_or_404(dossier.versions, pk=shown) if is_id(shown) else dossier.latest_version()
    ids = [int(each) for each in request.POST.getlist("place") if is_id(each)]
    if action == "accept-all":
        ids = list(version.places.filter(review=DeclaredPlace.Review.PENDING).values_list("pk", flat=True))
    try:
        count = review_places(request.user, dossier, ids, accept=action in ("accept", "accept-all"))
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("Luoghi aggiornati: %s.") % count)
    return redirect(version)


@allow(*EVERYONE)
def attachment_download(request: UserRequest, pk: int) -> HttpResponseBase:
    return stored_file_response(visible(request, Attachment, pk))
