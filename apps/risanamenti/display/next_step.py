"""Where a case stands, and what the user looking at it can do next."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.formats.values.dates import format_date
from apps.risanamenti.models import Case, Obligation, Round
from apps.risanamenti.selectors.addressees import authorities_for


@dataclass(frozen=True)
class NextStep:
    """Where a case stands, in words, and what the user can do about it.

    `actions` are (label, URL) pairs, the most useful first.
    """

    headline: str
    text: str
    tone: str = "warning"
    actions: Sequence[tuple[str, str]] = ()


def next_step(user: User, round: Round, obligations: Sequence[Obligation]) -> NextStep:
    """The next step in a round, for this user. `obligations` are the round's standing ones that the user may see."""
    case = round.case
    if step := _after_withdrawal(user, round, obligations):
        return step
    if case.closed_on:
        day = format_date(case.closed_on)
        if case.state == Case.State.CLOSED:
            text = _("Chiuso il %s: le misure di verifica rispettano le soglie. Le riduzioni ordinate vanno mantenute.")
            return NextStep(_("Il sito è risanato"), text % day, "ok")
        text = _("Archiviato il %s. Il motivo è nella cronologia.") % day
        if Obligation.objects.standing().filter(edition__round__case=case).exists():
            text += " " + _("Le ordinanze adottate e i loro limiti di potenza restano in vigore fino alla revoca.")
        return NextStep(_("Archiviato"), text, "neutral")
    if not round.is_current:
        text = _("La verifica ha rilevato ancora un superamento. Il risanamento prosegue con la fase %s.")
        return NextStep(_("Questa fase non è bastata"), text % case.round_number, "bad")
    if round.edition is None:
        if user.role == Role.RESPONSABILE:
            return NextStep(_("Atti da emettere"), _("Controlla il piano e le bozze, poi emetti i due documenti."))
        return NextStep(
            _("Atti in bozza"), _("Controlla il piano e le bozze. I due documenti li emette un responsabile.")
        )

    def link(label: str, name: str) -> tuple[str, str]:
        return label, reverse(f"risanamenti:{name}", args=[round.pk])

    manages, actions = bool(authorities_for(user, round.edition.basis.authorities)), []
    pending = [each for each in obligations if each.is_pending]
    if user.role == Role.GESTORE and pending:
        declare = [
            (_("Dichiara l'attuazione: %s") % each.name, reverse("risanamenti:complete", args=[each.pk]))
            for each in pending
        ]
        due = min((each.due_on for each in pending if each.due_on), default=None)
        text, tone = _("Il termine è di %s giorni dalla notifica.") % pending[0].term_days, "warning"
        if due and due < timezone.localdate():
            text, tone = _("Il termine è scaduto il %s.") % format_date(due), "bad"
        elif due:
            text = _("Il termine scade il %s.") % format_date(due)
        return NextStep(_("L'ordinanza è da attuare"), text, tone, declare[:3])
    if round.awaits_correction:
        text = _("Una proposta dei gestori è stata accolta o revocata dopo l'emissione: gli atti vanno sostituiti.")
        actions = [link(_("Sostituisci gli atti"), "issue")] if user.role == Role.RESPONSABILE else []
        return NextStep(_("Atti da sostituire"), text, actions=actions)
    if case.state == Case.State.ISSUED:
        names = ", ".join(each.name for each in round.edition.basis.authorities)
        text = _("Relazione e schema di ordinanza sono emessi. L'adozione spetta a: %s.") % names
        actions = [link(_("Registra l'ordinanza adottata"), "adopt")] if manages else []
        return NextStep(_("In attesa dell'ordinanza"), text, actions=actions)
    adopters = round.edition.adopters()
    if manages and not user.is_arpa and not round.edition.is_withdrawn and not authorities_for(user, adopters):
        text = _("L'ordinanza riguarda anche il tuo territorio, e non risulta adottata dal tuo ente.")
        if adopters:
            text += " " + _("L'ha già adottata: %s.") % ", ".join(each.name for each in adopters)
        return NextStep(_("Ordinanza da adottare"), text, actions=[link(_("Registra l'ordinanza adottata"), "adopt")])
    if case.state == Case.State.RECHECK:
        if user.is_arpa and round.recheck_campaign:
            actions = [(_("Apri la campagna di verifica"), round.recheck_campaign.get_absolute_url())]
            actions.insert(
                0 if round.recheck_campaign.evaluation_id else 1, link(_("Esito della verifica"), "conclude")
            )
        return NextStep(
            _("Verifica in corso"),
            _("L'agenzia controlla con nuove misure l'esito del risanamento."),
            "neutral",
            actions,
        )
    if manages and any(each.notified_on is None for each in pending):
        actions.append(link(_("Registra la notifica ai gestori"), "notify"))
    if user.is_arpa:
        actions.append(link(_("Avvia la verifica"), "recheck"))
    if not pending:
        return NextStep(
            _("In attesa della verifica"), _("L'agenzia controllerà l'esito con nuove misure."), "neutral", actions
        )
    late = sum(bool(each.defaulted_on) for each in pending)
    text = _("Obblighi ancora da attuare: %(pending)s su %(all)s.") % {"pending": len(pending), "all": len(obligations)}
    if late:
        text += " " + _("Con il termine scaduto: %s.") % late
    if missing := [each.name for each in round.edition.basis.authorities if each not in adopters]:
        text += " " + _("Manca ancora l'ordinanza di: %s.") % ", ".join(missing)
    return NextStep(_("Ordinanza adottata"), text, "bad" if late else "warning", actions)


def _after_withdrawal(user: User, round: Round, obligations: Sequence[Obligation]) -> NextStep | None:
    """The step in a round whose acts were withdrawn or revoked, or whose order the agency wants revoked."""
    if round.edition is None:
        return None
    order = obligations[0].edition if obligations else round.standing_order()
    if order and order.is_withdrawn:
        text = _("L'agenzia ha proposto di revocare l'ordinanza, che resta in vigore finché l'autorità non la revoca.")
        revoke = [(_("Registra la revoca"), reverse("risanamenti:revoke", args=[round.pk]))]
        return NextStep(_("Revoca proposta"), text, actions=revoke if authorities_for(user, order.adopters()) else [])
    if order or (round.is_current and round.recheck_campaign_id) or not round.edition.is_void:
        return None
    headline = _("Ordinanza revocata") if round.edition.adoptions.exists() else _("Atti ritirati")
    text, actions = _("Da questi atti non deriva più alcun obbligo."), []
    if round.number > 1:
        text += " " + _("Restano le ordinanze non revocate delle fasi precedenti.")
    if round.is_current and user.is_agency_staff:
        text += " " + _("Il risanamento è ancora aperto: servono nuovi atti, una verifica o l'archiviazione.")
    if round.is_current and user.role == Role.RESPONSABILE:
        actions = [(_("Archivia il risanamento"), reverse("risanamenti:archive", args=[round.case_id]))]
        if round.latest_evaluation.needs_reduction:
            actions.insert(0, (_("Emetti nuovi atti"), reverse("risanamenti:issue", args=[round.pk])))
    return NextStep(headline, text, "neutral", actions)
