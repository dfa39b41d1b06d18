"""What this app shows on the home page and on a site's page."""

from collections.abc import Iterator
from typing import Any

from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.catasto.models import Configuration
from apps.common.panels import Line, Panel, panel
from apps.dossiers.display.dossiers import term_badge
from apps.dossiers.models import Dossier, Draft, Opinion, ParereOutcome, Triage
from apps.dossiers.rules.procedures import NOTICES, Procedure
from apps.dossiers.views.drafts import entering_actions, starting_actions
from apps.formats.values.dates import format_date, format_datetime

State = Dossier.State


def _line(dossier: Dossier, url: str = "") -> Line:
    """The running term is the badge, if there is one."""
    term = term_badge(dossier)
    facts = (
        dossier.route.noun,
        str(dossier.gestore),
        str(dossier.comune),
        *([dossier.get_state_display()] if term else []),
    )
    label = f"{dossier.reference} · {dossier.name}"
    return Line(label, url or dossier.get_absolute_url(), " · ".join(facts), term or dossier.badge)


def _draft_line(draft: Draft) -> Line:
    return Line(str(draft), draft.get_absolute_url(), _("Salvata il %s") % format_datetime(draft.saved_at))


def _notice_line(triage: Triage) -> Line:
    dossier = triage.dossier
    return Line(
        f"{dossier.reference} · {dossier.name}", dossier.get_absolute_url(), " ".join(triage.reasons[:1]), triage.badge
    )


def _listed(waiting_for: str = "") -> str:
    return reverse("dossiers:list") + (f"?waiting_for={waiting_for}" if waiting_for else "")


def waiting_for(user: User) -> Iterator[Panel]:
    """The home page's panels of the dossiers and drafts that concern this user's role."""
    dossiers = Dossier.objects.visible_to(user).select_related("gestore", "comune").by_urgency()
    if user.is_arpa or user.role == Role.AUTHORITY:
        contradicted = dossiers.filter(state__in=Dossier.OPEN_TO_PARERE).exclude(contradicted_on=None)
        yield panel(_("Pareri contraddetti da fatti nuovi"), contradicted, _line, more_url=_listed())
        unbuilt = f"{_listed()}?unbuilt=true"
        yield panel(_("Dodici mesi senza attivazione"), dossiers.unbuilt(), _line, more_url=unbuilt)
        untitled = dossiers.filter(state=State.REFUSED, configuration__state=Configuration.State.ACTIVE)
        yield panel(_("Impianti attivi dopo un diniego o un divieto"), untitled, _line)
    if user.is_arpa:
        yield from _for_arpa(user, dossiers)
    elif user.role == Role.GESTORE:
        own_turn = dossiers.waiting_for("gestore")
        yield panel(_("Istanze da integrare o da attivare"), own_turn, _line, more_url=_listed("gestore"))
        yield panel(
            _("Bozze di istanza"),
            Draft.objects.visible_to(user).filter(dossier=None),
            _draft_line,
            more_url=reverse("dossiers:draft-list"),
            empty=_("Nessuna bozza. Da qui chiedi di installare un impianto, o di modificarne uno."),
            actions=starting_actions(),
        )
        pending = dossiers.filter(state__in=Dossier.UNDECIDED).exclude(pk__in=own_turn.values("pk"))
        yield panel(_("Istanze in corso"), pending, _line, more_url=_listed())
    elif user.role == Role.AUTHORITY:
        is_comune = user.body is not None and user.body.kind == user.body.Kind.COMUNE
        yield panel(
            _("Istanze da decidere") if is_comune else _("Istanze in attesa del Comune"),
            dossiers.waiting_for("comune").order_by(F("decision_due").asc(nulls_last=True), "pk"),
            _line,
            more_url=_listed("comune"),
            empty=_("Nessuna. Un'istanza compare qui quando l'agenzia ha dato il parere."),
        )
        yield panel(
            _("Istanze in istruttoria"), dossiers.filter(state__in=Dossier.AWAITING_PARERE), _line, more_url=_listed()
        )
    elif user.role == Role.ASL:
        judged = Opinion.objects.filter(body=user.body_id or 0).values("dossier")
        yield panel(
            _("Istanze senza la valutazione della ASL"),
            dossiers.filter(state__in=Dossier.UNDECIDED).exclude(pk__in=judged),
            _line,
            more_url=_listed(),
            empty=_("Nessuna. Le istanze del territorio compaiono qui appena presentate."),
        )


def _for_arpa(user: User, dossiers: Any) -> Iterator[Panel]:
    def to_desk(dossier: Dossier) -> Line:
        return _line(dossier, reverse("dossiers:parere", args=[dossier.pk]))

    open_to_parere = dossiers.filter(state__in=Dossier.OPEN_TO_PARERE)
    if user.role == Role.RESPONSABILE:
        yield panel(
            _("Pareri da emettere"), open_to_parere.filter(parere_draft__ready=True), to_desk, more_url=_listed()
        )
    yield panel(
        _("Istanze in attesa del parere"),
        dossiers.filter(state__in=Dossier.WITH_ARPA),
        _line,
        more_url=_listed("arpa"),
        empty=_("Nessuna istanza attende il parere."),
        actions=entering_actions(),
    )
    running = Q(procedure=Procedure.ISTANZA, decision_due__isnull=False) | Q(parere_due__isnull=False)
    unpaused = dossiers.filter(running, state=State.DOCUMENTS_REQUESTED)
    yield panel(
        _("In attesa di integrazioni, con un termine che decorre"), unpaused, _line, more_url=_listed("gestore")
    )
    notices = Triage.objects.visible_to(user).waiting().select_related("dossier")
    yield panel(_("Comunicazioni da esaminare"), notices, _notice_line, more_url=reverse("dossiers:notices"))
    entered = Draft.objects.visible_to(user).filter(dossier=None)
    yield panel(_("PEC da finire di registrare"), entered, _draft_line, more_url=reverse("dossiers:draft-list"))
    yield panel(_("Rettifiche in preparazione"), open_to_parere.filter(parere_draft__correction_reason__gt=""), to_desk)
    in_silence = dossiers.filter(state__in=(State.TACIT_CONSENT, State.EFFECTIVE, State.ACTIVE))
    unexamined = in_silence.exclude(procedure__in=NOTICES).exclude(outcome__in=ParereOutcome.values)
    yield panel(_("Accolte o efficaci per decorso del termine, senza parere"), unexamined, to_desk, more_url=_listed())


def at_site(user: User, site_id: int) -> Iterator[Panel]:
    """The panel of a site's dossiers that the user may see."""

    def line(dossier: Dossier) -> Line:
        note = f"{dossier.route.label} · {dossier.gestore} · {format_date(dossier.submitted_on)}"
        return Line(f"{dossier.reference} · {dossier.name}", dossier.get_absolute_url(), note, dossier.badge)

    dossiers = Dossier.objects.visible_to(user).filter(impianto__site=site_id).select_related("gestore")
    yield panel(_("Istanze"), dossiers, line, more_url=_listed())
