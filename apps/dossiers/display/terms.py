"""A dossier's terms in words, for its page and its receipts."""

from collections.abc import Iterator
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.dossiers.models import Dossier
from apps.dossiers.rules.deadlines import activation_notice_due
from apps.dossiers.rules.procedures import Effect, Move
from apps.formats.values.dates import format_date

Row = tuple[str, str]


def term_rows(dossier: Dossier) -> list[Row]:
    """Each date and term that the dossier's kind has, with its label."""
    rows = [(_("Presentata al Comune il"), format_date(dossier.filed_on))]
    if dossier.received_on != dossier.filed_on:
        rows.append((_("Ricevuta dall'agenzia il"), format_date(dossier.received_on)))
    if dossier.route.is_notice:
        rows.append((_("Effetto"), dossier.route.then))
    return [*rows, *_of_arpa(dossier), *_before_decision(dossier), *_of_decision(dossier), *_of_works(dossier)]


def _by(due: date | None) -> str:
    return _("entro il %s") % format_date(due) if due else _("termine sospeso")


def _asked(asked_on: date, answered_on: date | None, *, pauses: bool) -> str:
    text = _("chieste il %s") % format_date(asked_on)
    text += _(", arrivate il %s") % format_date(answered_on) if answered_on else ""
    return text + (_("; l'attesa non conta nel termine") if pauses else _("; il termine non è sospeso"))


def _of_arpa(dossier: Dossier) -> Iterator[Row]:
    label = _("Integrazioni per l'agenzia")
    if dossier.requested_on:
        yield label, _asked(dossier.requested_on, dossier.resubmitted_on, pauses=dossier.request_pauses_term)
    elif dossier.state in Dossier.WITH_ARPA and (due := dossier.request_due):
        yield label, _("si possono chiedere una volta, %s") % _by(due)
    label = _("Parere (%s giorni)") % dossier.parere_days if dossier.parere_days else _("Parere")
    if dossier.parere_on:
        days = dossier.days_taken or 0
        text = ngettext("dato il %(day)s, in %(days)s giorno", "dato il %(day)s, in %(days)s giorni", days)
        text %= {"day": format_date(dossier.parere_on), "days": days}
        yield label, text + (_(": oltre il termine") if dossier.parere_is_late else "")
    elif dossier.parere_days:
        yield label, _by(dossier.parere_due) if dossier.state in Dossier.AWAITING_PARERE else _("non emesso")


def _before_decision(dossier: Dossier) -> Iterator[Row]:
    label, terms = _("Integrazioni per il Comune"), dossier.terms
    may_ask = dossier.route.has(Move.COMUNE_REQUEST) and dossier.state in Dossier.UNDECIDED
    if dossier.comune_requested_on:
        yield label, _asked(dossier.comune_requested_on, dossier.comune_answered_on, pauses=True)
    elif may_ask and timezone.localdate() <= terms.comune_request_due:
        yield label, _("si possono chiedere una volta, %s") % _by(terms.comune_request_due)
    if dossier.dissent_on:
        yield _("Dissenso motivato"), f"{dossier.dissent_by}, {format_date(dossier.dissent_on)}"
    if dossier.warned_on:
        reply = _("presentate il %s") % format_date(dossier.replied_on) if dossier.replied_on else _by(terms.reply_due)
        text = _("del %(day)s; osservazioni %(reply)s") % {"day": format_date(dossier.warned_on), "reply": reply}
        yield _("Preavviso di diniego"), text


def _of_decision(dossier: Dossier) -> Iterator[Row]:
    route, days, due = dossier.route, dossier.tacit_consent_days, dossier.decision_due
    is_decided = route.effect is Effect.BY_CONSENT or dossier.state == Dossier.State.REFUSED
    if dossier.decided_on and is_decided:
        yield _("Decisione"), f"{dossier.decision_reference}, {format_date(dossier.decided_on)}"
    elif dossier.closed_on or route.is_notice:
        return
    elif route.effect is Effect.BY_CONSENT:
        text = (
            _("dopo il %s, se non c'è un diniego, un parere negativo o un dissenso") % format_date(due) if due else ""
        )
        if dossier.had_negative_parere or dossier.dissent_on:
            text = _("escluso dal dissenso") if dossier.dissent_on else _("escluso dal parere negativo")
        yield _("Silenzio assenso (%s giorni)") % days, text or _by(None)
    else:
        if due:
            yield _("Diniego del Comune (%s giorni)") % days, _by(due)
        if dossier.decided_on:
            yield _("Efficace dal"), format_date(dossier.decided_on)
        elif dossier.state in Dossier.AWAITING_PARERE and dossier.silence_due:
            text = _("con il parere favorevole, oppure dopo il %s se non è negativo")
            yield _("Attivazione"), text % format_date(dossier.silence_due)


def _of_works(dossier: Dossier) -> Iterator[Row]:
    if dossier.built_on:
        yield _("Opere"), _("realizzate il %s") % format_date(dossier.built_on)
    elif dossier.build_due and dossier.state in (*Dossier.GRANTED, Dossier.State.LAPSED):
        yield _("Opere (12 mesi)"), _by(dossier.build_due)
    if dossier.activated_on:
        text = format_date(dossier.activated_on)
        if told := dossier.activation_notified_on:
            text += _(", comunicata il %s") % format_date(told)
            text += _(": oltre i 15 giorni") if told > activation_notice_due(dossier.activated_on) else ""
        yield _("Attivazione"), text
