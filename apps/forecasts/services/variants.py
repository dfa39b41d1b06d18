"""Trying another power, tilt, azimuth, height or position, and prescribing one (linee guida, §4 and §5)."""

from dataclasses import replace

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.catasto.models import Configuration
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.forecast import ForecastOutcome
from apps.compliance.snapshot import to_json
from apps.forecasts.models import Forecast, Prescription
from apps.forecasts.selectors.inputs import Question, gather_proposal
from apps.forecasts.selectors.variants import changed_spec
from apps.forecasts.services.assessments import forecast_of, latest_forecast, require_current, tell_watchers
from apps.forecasts.snapshots.question import Change
from apps.jobs.models import Job
from apps.jobs.services import enqueue

TRY_VARIANT = "forecasts.try_variant"
MAX_STEPS = 20


def request_variant(actor: User, forecast: Forecast, change: Change) -> Job:
    """Queue `forecast` with one more change. A variant of a variant adds to its changes."""
    require(actor, *ARPA)
    base, inputs = forecast.base or forecast, forecast.inputs
    if inputs.applicant is None:
        raise ConflictError(_("Le varianti si provano sulla valutazione preventiva di una configurazione."))
    if len(inputs.changes) >= MAX_STEPS:
        raise InputError(_("La variante ha già troppe modifiche: riparti dalla configurazione presentata."))
    require_current(base)
    if changed_spec(inputs.applicant.spec, [change]) == inputs.applicant.spec and not change.held_to:
        raise InputError(_("La variante non cambia nulla: le portanti scelte rispettano già questi valori."))
    question = replace(Question.behind(inputs), changes=(*inputs.changes, change))
    return enqueue(actor, TRY_VARIANT, base, _("Variante per %s") % base.subject, question=to_json(question))


def compute_variant(actor: User | None, base: Forecast, question: Question) -> Forecast:
    """Compute a variant, unsaved, among the same surroundings as its base."""
    assert base.configuration_id is not None
    require_current(base)
    return forecast_of(gather_proposal(base.configuration_id, question), actor, base=base)


def _open_to_prescriptions(base: Forecast) -> None:
    assert base.configuration is not None
    if audit.locked(base.configuration.standing()).state != Configuration.State.PROPOSED:
        raise ConflictError(_("La configurazione non è più in istruttoria: le prescrizioni non si cambiano."))
    if latest_forecast(base.configuration) != base:
        raise ConflictError(_("C'è una previsione più recente per questa configurazione: lavora su quella."))


@transaction.atomic
def prescribe(actor: User, variant: Forecast) -> Prescription:
    """Make the variant the prescription of its base, in place of any other."""
    require(actor, *ARPA)
    if variant.base is None:
        raise ConflictError(_("Solo una variante può diventare una prescrizione."))
    _open_to_prescriptions(variant.base)
    if variant.outcome == ForecastOutcome.OVER:
        raise ConflictError(_("La variante supera ancora i valori di legge: non si può prescrivere."))
    prescription = Prescription.objects.filter(forecast=variant.base).first() or Prescription(forecast=variant.base)
    if prescription.pk and prescription.variant_id == variant.pk:
        return prescription
    prescription.variant = variant
    audit.save(actor, prescription, _("Prescrizione"))
    tell_watchers(variant)
    return prescription


@transaction.atomic
def withdraw_prescription(actor: User, forecast: Forecast) -> None:
    """Withdraw a forecast's prescription.

    Those of the configuration's earlier forecasts go too, so that computing again does not bring one back.
    """
    require(actor, *ARPA)
    if not Prescription.objects.filter(forecast=forecast).exists():
        raise ConflictError(_("La previsione non ha una prescrizione da togliere."))
    _open_to_prescriptions(forecast)
    for prescription in Prescription.objects.filter(forecast__configuration=forecast.configuration):
        audit.delete(actor, prescription)
    tell_watchers(forecast)
