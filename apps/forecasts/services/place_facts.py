"""Making what a technician says of a forecast's place a fact of the catasto, at once or from a held rule."""

from dataclasses import replace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.catasto.display.place_facts import facts_text
from apps.catasto.models import BuildingRecord
from apps.catasto.selectors.buildings import REACH_M
from apps.catasto.services.buildings import save_building
from apps.catasto.services.places import save_receptor
from apps.catasto.snapshots.place_facts import UNKNOWN_BUILDING, Facts
from apps.common.errors import ConflictError, StaleRecordError
from apps.compliance.errors import InputError
from apps.forecasts.models import Forecast, HeldRule
from apps.forecasts.selectors.place_rows import PlaceRecord, row_of_place, row_of_rule
from apps.forecasts.selectors.places import FILED_KEY, is_declared, kind_of
from apps.forecasts.services.assessments import request_again
from apps.jobs.models import Job

State = HeldRule.State


@transaction.atomic
def record_place(
    actor: User, forecast: Forecast, key: str, facts: Facts, evidence: str = "", version: int | None = None
) -> Job:
    """Record facts on a forecast's place, and compute again without its assumption on that place.

    `version` is that of the place's row as the user saw it, 0 if it had none.
    """
    require(actor, *ARPA)
    if key not in forecast.results.whole.by_key:
        raise InputError(_("L'edificio o il ricettore non fa parte di questa previsione."))
    if (row := row_of_place(forecast, key)) is None:
        raise InputError(_("È un punto di misura: va corretto nella sua campagna."))
    if version is not None and version != (current := row.version if row.pk else 0):
        message = _("Qualcun altro ha appena registrato dei dati su questo luogo: %s. Controlla, poi salva di nuovo.")
        raise StaleRecordError(message % facts_text(row.facts), current)
    if not facts:
        raise InputError(_("Indica che cosa si sa di questo luogo."))
    if facts.roof and not isinstance(row, BuildingRecord):
        raise InputError(_("Un ricettore non ha una copertura: disegna l'edificio nel catasto."))
    if (is_declared(key) or kind_of(key) == FILED_KEY) and Facts(facts.place).milder_than(forecast.inputs.known(key)):
        raise ConflictError(_("È l'istanza a dichiarare l'uso di questo luogo: se è sbagliato, escludilo da lì."))
    _write(actor, row, facts, evidence)
    settings = forecast.inputs.settings
    return request_again(actor, forecast, replace(settings, rules=tuple(e for e in settings.rules if e.key != key)))


def _write(actor: User, row: PlaceRecord, facts: Facts, evidence: str, origin: str = "") -> None:
    """Save the facts, and close the held rules that they bear out. Earlier evidence does not support a new easing."""
    changed = facts.besides(row.facts)
    if changed.milder_than(row.facts.over(UNKNOWN_BUILDING)):
        _require_text(evidence, "evidence", _("Ciò che riduce l'esposizione va documentato: scrivi come lo si sa."))
    row.state(facts)
    added = " ".join(filter(None, (origin, evidence.strip())))
    if added not in row.evidence:
        row.evidence = f"{row.evidence}\n{added}".strip()
    if isinstance(row, BuildingRecord):
        save_building(actor, row)
    else:
        save_receptor(actor, row)
    for held in HeldRule.objects.undecided().around(row.latitude, row.longitude, REACH_M):
        if not held.rule.facts.besides(row.facts) and row_of_rule(held) == row:
            _decide(actor, held, State.PROMOTED, evidence)


def _require_text(text: str, field: str, message: str) -> None:
    if not text.strip():
        raise ValidationError({field: message})


def _undecided(actor: User, held: HeldRule) -> HeldRule:
    require(actor, *ARPA)
    stored = audit.locked(held)
    if stored.state != State.UNDECIDED:
        raise ConflictError(_("Su questa indicazione si è già deciso: %s.") % stored.get_state_display().lower())
    return stored


def _decide(actor: User, held: HeldRule, state: HeldRule.State, reason: str) -> HeldRule:
    held.state, held.reason, held.decided_at, held.decided_by = state, reason.strip(), timezone.now(), actor
    return audit.save(actor, held, str(state.label))


@transaction.atomic
def promote(actor: User, held: HeldRule, evidence: str = "") -> HeldRule:
    """Make a held rule a fact of its place. It never undoes a stricter fact in a building's record."""
    held = _undecided(actor, held)
    row, facts = row_of_rule(held), held.rule.facts
    if row is None:
        raise ConflictError(_("È un punto di misura: correggilo nella sua campagna, poi scarta l'indicazione."))
    if isinstance(row, BuildingRecord) and (stricter := row.facts.stricter_than(facts)):
        message = _("La scheda dell'edificio dice già: %s. Se è sbagliata correggila; altrimenti scarta l'indicazione.")
        raise ConflictError(message % facts_text(stricter))
    _decide(actor, held, State.PROMOTED, evidence)
    _write(actor, row, facts, evidence, f"{held.forecast}.")
    return held


@transaction.atomic
def dismiss(actor: User, held: HeldRule, evidence: str) -> HeldRule:
    """Record why a held rule is no fact. It then counts only in the forecast that holds it."""
    held = _undecided(actor, held)
    _require_text(evidence, "evidence", _("Scrivi perché l'indicazione non vale."))
    return _decide(actor, held, State.DISMISSED, evidence)
