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
from apps.common.lists import Badge, Column, list_page
from apps.common.rows import is_id, visible
from apps.compliance.errors import InputError
from apps.documents.services.outbox import delivery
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
from apps.dossiers.display.terms import term_rows
from apps.dossiers.filters import DossierFilters
from apps.dossiers.models import Attachment, DeclaredPlace, Dossier, Fee
from apps.dossiers.rules.procedures import Effect
from apps.dossiers.selectors import moves
from apps.dossiers.selectors.contradictions import DossierDoubts
from apps.dossiers.selectors.earlier_acts import Precedents, cut_text, precedents
from apps.dossiers.selectors.untitled import lacks_title
from apps.dossiers.selectors.version_diff import changes
from apps.dossiers.selectors.withheld_words import opinions_for
from apps.dossiers.services.review import review_places
from apps.dossiers.views.drafts import entering_actions, starting_actions
from apps.forecasts.services.assessments import ASSESS, latest_forecast
from apps.formats.values.dates import format_date
from apps.jobs.following import FollowingRequest, follows_jobs

State = Dossier.State
LATE_ENTRY_DAYS = 60
TURNS: dict[str, str] = {**dict.fromkeys(ARPA, "arpa"), Role.GESTORE: "gestore", Role.AUTHORITY: "comune"}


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
        Column(_("Procedimento"), "get_procedure_display", sort="procedure"),
        Column(_("Tipo"), "get_kind_display", export_only=True),
        Column(_("Gestore"), "gestore", sort="gestore__name", export_only=is_gestore),
        Column(_("Comune"), "comune", sort="comune__name"),
        Column(_("Presentata il"), "submitted_on", sort="submitted_on"),
        Column(_("Ricevuta il"), "received_on", export_only=True),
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
    of_staff += [(_("Contributi"), reverse("dossiers:fee-list"))] if user.is_agency_staff else []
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


def _link(name: str, pk: int) -> str:
    return reverse(f"dossiers:{name}", args=[pk])


def _actions(user: User, dossier: Dossier) -> Iterator[tuple[str, str]]:
    """What `user` can do now, the likeliest first."""
    state, pk, decides = dossier.state, dossier.pk, moves.may_decide(user, dossier)
    if user.is_arpa and dossier.parere_draft.is_open:
        yield _("Previsione e parere"), _link("parere", pk)
    if user.is_arpa and not moves.why_no_request(dossier):
        yield _("Chiedi integrazioni"), _link("request", pk)
    if user.is_arpa and state == State.DOCUMENTS_REQUESTED and dossier.draft.entered_by_id:
        yield _("Registra le integrazioni arrivate per PEC"), dossier.draft.get_absolute_url()
    if decides and dossier.awaits_comune_documents:
        yield _("Registra l'arrivo delle integrazioni"), _link("comune-answer", pk)
    if decides and not moves.why_no_authorisation(dossier):
        yield _("Registra l'autorizzazione"), _link("authorise", pk)
    if decides and not moves.why_no_refusal(dossier) and (state != State.ACTIVE or _refusal_is_recent(dossier)):
        yield _("Registra il divieto") if moves.is_ban(dossier) else _("Registra il diniego"), _link("refuse", pk)
    if (decides or user.is_arpa) and _is_overdue(dossier):
        yield _("Registra le opere realizzate"), _link("built", pk)
        yield _("Registra la decadenza"), _link("lapse", pk)
    if user.role == Role.ASL and state in Dossier.UNDECIDED:
        yield _("Esprimi la valutazione"), _link("opinion", pk)
    if moves.acts_for_gestore(user, dossier):
        yield from _gestore_actions(user, dossier)
    if user.is_arpa and state in Dossier.OPEN_TO_PARERE and not dossier.parere_draft.is_open:
        yield _("Rettifica il parere"), _link("correct", pk)


def _refusal_is_recent(dossier: Dossier) -> bool:
    """Whether a refusal is still worth offering on a station that is on air."""
    due = dossier.decision_due
    return moves.is_ban(dossier) or (due is not None and (timezone.localdate() - due).days <= LATE_ENTRY_DAYS)


def _is_overdue(dossier: Dossier) -> bool:
    is_past = dossier.build_due is not None and dossier.build_due < timezone.localdate()
    return is_past and not moves.why_no_works_check(dossier)


def _gestore_actions(user: User, dossier: Dossier) -> Iterator[tuple[str, str]]:
    """The gestore's steps, or those that ARPA records for it."""
    state, pk, own = dossier.state, dossier.pk, not user.is_arpa
    change = f"{reverse('dossiers:draft-change')}?impianto={dossier.impianto_id}"
    if own and state == State.DOCUMENTS_REQUESTED:
        yield _("Integra %s") % dossier.route.the, dossier.draft.get_absolute_url()
    if own and not moves.why_no_reply(dossier):
        yield _("Rispondi al preavviso di diniego"), _link("reply", pk)
    if not moves.why_no_activation(dossier):
        yield _("Comunica l'attivazione") if own else _("Registra l'attivazione"), _link("activate", pk)
    if own and state in Dossier.AWAITING_PARERE:
        yield _("Dichiara una copertura non accessibile"), _link("roof-declare", pk)
    if own and state == State.ACTIVE:
        yield _("Modifica l'impianto"), change
    if own and dossier.configuration.state == Configuration.State.ACTIVE:
        yield _("Comunica la dismissione"), _link("decommission", dossier.impianto_id)
    if own and state in (State.NEGATIVE, State.REFUSED, State.WITHDRAWN, State.LAPSED):
        yield _("Prepara una nuova istanza"), change
    if state in (*Dossier.UNDECIDED, *Dossier.GRANTED):
        yield _("Ritira %s") % dossier.route.the if own else _("Registra il ritiro"), _link("withdraw", pk)


def _rarer_acts(user: User, dossier: Dossier) -> list[tuple[str, str]]:
    """The acts at the Comune that move its term. They are links beside the terms, not buttons."""
    if dossier.route.effect is not Effect.BY_CONSENT or not moves.may_decide(user, dossier):
        return []
    acts = [
        (_("Integrazioni chieste dal Comune"), "comune-request", moves.why_no_comune_request),
        (_("Dissenso di un'amministrazione di tutela"), "dissent", moves.why_no_dissent),
        (_("Preavviso di diniego"), "refusal-notice", moves.why_no_warning),
        (_("Osservazioni del gestore"), "reply", moves.why_no_reply),
    ]
    if dossier.comune_answered_on:
        acts.append((_("Un'altra data di arrivo delle integrazioni"), "comune-answer", moves.why_no_comune_answer))
    return [(label, _link(name, dossier.pk)) for label, name, why_not in acts if not why_not(dossier)]


def _is_turn_of(user: User, dossier: Dossier) -> bool:
    if user.role not in TURNS:
        return user.role == Role.ASL and dossier.state in Dossier.UNDECIDED
    return Dossier.objects.waiting_for(TURNS[user.role]).filter(pk=dossier.pk).exists()


def _request_delivery(dossier: Dossier) -> str:
    """How far an open request for documents has come towards the gestore."""
    if dossier.state != State.DOCUMENTS_REQUESTED or not dossier.request_document:
        return ""
    so_far = delivery(dossier.request_document, dossier.gestore)
    if so_far.notified_on:
        return _("Notificata al gestore il %s.") % format_date(so_far.notified_on)
    if so_far.sent:
        return _("È partita per PEC; manca la ricevuta di consegna.")
    return _("Non è ancora partita per PEC: finché non gli è notificata, il gestore può contestarne gli effetti.")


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
        "standing": Badge(_("Senza titolo"), "bad") if lacks_title(dossier) and not dossier.outcome else dossier.badge,
        "cut": cut_text(dossier),
        "term": term_badge(dossier),
        "actions": list(_actions(user, dossier)),
        "has_next_step": _is_turn_of(user, dossier),
        "terms": term_rows(dossier),
        "rarer_acts": _rarer_acts(user, dossier),
        "request_delivery": _request_delivery(dossier),
        "fee": Fee.objects.visible_to(user).filter(dossier=dossier).first(),
        "may_take": user.is_arpa
        and dossier.state in Dossier.AWAITING_PARERE
        and (dossier.assignee != user or dossier.state == State.RESUBMITTED),
        "version": versions[-1],
        "changes": changes(*versions[-2:]) if len(versions) > 1 else None,
        "parere": pareri[-1] if pareri else None,
        "documents": [
            *(each.document for each in reversed(pareri)),
            *filter(None, [dossier.request_document]),
            *(each.receipt for each in reversed(versions)),
        ],
        "opinions": opinions_for(request.user, dossier),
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
