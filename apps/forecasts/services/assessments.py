"""Asking for a forecast, and storing it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.catasto.models import Configuration, Site
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.forecast import ForecastOutcome
from apps.compliance.snapshot import to_json
from apps.forecasts.display.place_facts import contradictions
from apps.forecasts.display.verdict_text import VerdictText
from apps.forecasts.models import Forecast, HeldRule, Prescription
from apps.forecasts.rules.computing import compute, require_computable
from apps.forecasts.rules.held_rules import held_in, identity
from apps.forecasts.rules.place_names import place_name
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.inputs import Question, gather_proposal, gather_site, spec_digest
from apps.forecasts.selectors.places import declared_key
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.selectors.variants import kept_within, summary
from apps.forecasts.snapshots.question import DeclaredReceptor, PlaceRule, Scope, Settings
from apps.jobs.models import Job
from apps.jobs.services import enqueue

ASSESS, ASSESS_SITE = "forecasts.assess", "forecasts.assess_site"
DECISION_WATCHERS: list[Callable[[int], None]] = []
"""Each is told the id of a configuration whose latest forecast, or whose prescription, has just changed."""
SITE_SETTINGS = Settings(scope=Scope.ON_AIR)


def latest_forecast(configuration: Configuration) -> Forecast | None:
    """The latest forecast of a configuration as it was filed, never a variant."""
    return Forecast.objects.of(configuration).first()


def latest_job(configuration: Configuration) -> Job | None:
    """The last request to assess a configuration: pending, failed with its cause, or done."""
    return Job.objects.about(configuration.filed_as or configuration).filter(kind=ASSESS).first()


def request_assessment(
    actor: User | None,
    configuration: Configuration,
    *,
    receptors: Sequence[DeclaredReceptor] | None = None,
    day: date | None = None,
    settings: Settings | None = None,
    replaces: Configuration | None = None,
    waived: Sequence[str] | None = None,
) -> Job:
    """Queue the forecast of a stored configuration, in place of any other of its impianto.

    `day` selects the law. What is not given is as in the latest forecast of the configuration, or of the earlier
    version that it `replaces`, but for a comparison with another regime. Its gestore may ask, as it does by filing a
    dossier, but may neither choose the settings nor follow the job. `waived` names the impianto's restrictions to which
    it is not to be held.
    """
    if actor is not None:
        require(actor, *ARPA, *([Role.GESTORE] if settings is None and waived is None else []))
        if not Configuration.objects.visible_to(actor).filter(pk=configuration.pk).exists():
            raise PermissionDenied
    latest = latest_forecast(configuration)
    question = Question.behind(latest.inputs) if latest else Question()
    if latest is None and replaces and (earlier := latest_forecast(replaces)):
        question = Question.behind(earlier.inputs)
        question = replace(question, settings=replace(question.settings, regime_id=None))
    declared = question.declared if receptors is None else tuple(receptors)
    settings = _rules_follow(settings or question.settings, question.declared, declared)
    question = Question(
        day or question.day, settings, declared, (), question.waived if waived is None else tuple(waived)
    )
    label = _("Previsione per %(name)s") % {"name": configuration.impianto}
    return enqueue(actor, ASSESS, configuration.filed_as or configuration, label, question=to_json(question))


def _rules_follow(settings: Settings, old: Sequence[DeclaredReceptor], new: Sequence[DeclaredReceptor]) -> Settings:
    """Declared receptors are keyed by their place in the list: keep each rule on its own receptor.

    The rule of one that was changed or removed gets a key that nothing has, so that the forecast reports it as lost.
    """
    if tuple(old) == tuple(new):
        return settings
    free: dict[DeclaredReceptor, list[str]] = defaultdict(list)
    for number, receptor in enumerate(new, 1):
        free[receptor].append(declared_key(number))
    moved = {
        declared_key(number): free[receptor].pop(0) if free[receptor] else f"non-piu-{declared_key(number)}"
        for number, receptor in enumerate(old, 1)
    }
    return replace(settings, rules=tuple(replace(rule, key=moved.get(rule.key, rule.key)) for rule in settings.rules))


def request_site_forecast(actor: User, site: Site, settings: Settings = SITE_SETTINGS) -> Job:
    """Queue the forecast of a site as the catasto has it today."""
    require(actor, *ARPA)
    question = Question(timezone.localdate(), settings)
    require_computable(gather_site(site.pk, question))
    return enqueue(actor, ASSESS_SITE, site, _("Previsione per %(name)s") % {"name": site}, question=to_json(question))


def request_again(actor: User, forecast: Forecast, settings: Settings | None = None) -> Job:
    """Queue the same question on today's catasto, with these settings or the same ones, and in full detail."""
    require(actor, *ARPA)
    inputs = forecast.inputs
    settings = replace(settings or inputs.settings, screening=False)
    if forecast.configuration is None:
        return request_site_forecast(actor, forecast.site, settings)
    return request_assessment(actor, forecast.configuration, settings=settings)


def request_with_rule(actor: User, forecast: Forecast, rule: PlaceRule) -> Job:
    """Compute again with an assumption on one building or receptor; an empty one takes it away."""
    if rule.key not in forecast.results.whole.by_key:
        raise InputError(_("L'edificio o il ricettore non fa parte di questa previsione."))
    settings = forecast.inputs.settings
    rules = [each for each in settings.rules if each.key != rule.key] + ([rule] if rule.facts else [])
    return request_again(actor, forecast, replace(settings, rules=tuple(rules)))


def require_current(forecast: Forecast) -> None:
    """Refuse a forecast that would be computed differently today, and say what has changed."""
    if changes := changes_since(forecast):
        raise ConflictError(_("La previsione non è più attuale: ricalcolala. %s") % " ".join(changes))


def require_fit_for_parere(forecast: Forecast) -> None:
    """Refuse a forecast on which no parere may rest. Call it in the transaction that issues the parere."""
    if forecast.kind != Forecast.Kind.PROPOSAL:
        raise ConflictError(_("Un parere si basa sulla valutazione preventiva di una configurazione proposta."))
    if forecast.inputs.is_comparison:
        raise ConflictError(_("La previsione è un confronto con un altro regime: ricalcolala con quello in vigore."))
    if forecast.inputs.settings.scope is Scope.ON_AIR:
        raise ConflictError(_("La previsione non somma gli impianti già autorizzati: ricalcolala comprendendoli."))
    if milder := contradictions(forecast.inputs, forecast.results.whole):
        message = _("%s Un parere non vi si può basare: togli l'ipotesi, oppure correggi ciò che risulta.")
        raise ConflictError(message % " ".join(milder))
    require_current(forecast)
    if forecast.prescribed:
        require_current(forecast.prescribed.variant)


def forecast_of(scene: Scene, actor: User | None, **links: object) -> Forecast:
    """Compute an unsaved forecast. It takes time, so do it outside any transaction."""
    inputs, results = scene.inputs, compute(scene)
    found, verdict, applicant = results.assessment, VerdictText(inputs, results), inputs.applicant
    kind, subject = Forecast.Kind.SITE, inputs.site.name
    if applicant and inputs.changes:
        kind, subject = Forecast.Kind.VARIANT, summary(inputs.changes, applicant.spec)
    elif applicant:
        kind, subject = Forecast.Kind.PROPOSAL, applicant.label
    forecast = Forecast(
        kind=kind,
        site_id=inputs.site.id,
        configuration_id=applicant.configuration_id if applicant else None,
        subject=Truncator(subject).chars(300),
        created_by=actor,
        engine_version=found.engine_version,
        regime_id=found.regime_id,
        outcome=found.outcome.value,
        qualified=bool(verdict.reservations),
        index=found.index,
        e_vm=found.worst.e_vm,
        threshold_vm=found.worst.check.threshold_vm,
        place=Truncator(place_name(found.worst)).chars(300),
        own_share=verdict.own_share,
        sensitive_index=max((row.worst.index for row in results.whole.places if row.sensitive), default=None),
        gap_count=len(results.gaps),
        fails_only_together=results.fails_only_together,
        over_share=verdict.is_over_share,
        spec_digest=spec_digest(applicant.spec) if applicant else "",
        inputs_digest=scene.shelf.put(inputs.to_stored()),
        results_digest=scene.shelf.put(results.to_stored()),
        **links,
    )
    forecast.shelf, forecast.inputs, forecast.results, forecast.scene = scene.shelf, inputs, results, scene
    return forecast


@transaction.atomic
def store(forecast: Forecast) -> Forecast:
    """Save a forecast with its blobs. One that is not part of a batch is also recorded in the audit trail."""
    forecast.shelf.save({*forecast.inputs.digests, forecast.inputs_digest, forecast.results_digest})
    forecast.save()
    if forecast.batch_id is None:
        audit.record(forecast.created_by, forecast, _("Calcolo"), outcome=forecast.outcome)
    if forecast.inputs.settings.rules and forecast.base_id is None:
        _hold_rules(forecast)
    return forecast


def _hold_rules(forecast: Forecast) -> None:
    """Offer its rules for promotion, but those that already wait, or that it inherits and were decided on."""
    inherited = Q(forecast__site=forecast.site_id, forecast__configuration=forecast.configuration_id)
    for columns in held_in(forecast.inputs.to_json(), forecast.shelf.get):
        held = HeldRule(forecast=forecast, **columns)
        others = HeldRule.objects.around(held.south, held.west, 1.0).filter(Q(state=held.state) | inherited)
        known = {identity(each.rule_json, each.west, each.south) for each in others}
        if identity(held.rule_json, held.west, held.south) not in known:
            audit.save(forecast.created_by, held)


def tell_watchers(forecast: Forecast) -> None:
    """Tell `DECISION_WATCHERS` of the forecast's configuration, in the transaction that changed it."""
    assert forecast.configuration_id
    standing = Configuration.objects.standing_for([forecast.configuration_id]).get()
    for watcher in DECISION_WATCHERS:
        watcher(standing.pk)


@dataclass(frozen=True)
class Assessed:
    """An unsaved forecast of a configuration, and its earlier prescription computed again, if it had one."""

    forecast: Forecast
    variant: Forecast | None

    @transaction.atomic
    def store(self) -> Forecast:
        """Save the forecast and its variant. The prescription is carried over while it still avoids an exceedance."""
        store(self.forecast)
        if self.variant:
            self.variant.base = self.forecast
            store(self.variant)
            if self.variant.outcome != ForecastOutcome.OVER:
                audit.save(
                    None, Prescription(forecast=self.forecast, variant=self.variant), _("Conferma dopo il ricalcolo")
                )
        tell_watchers(self.forecast)
        return self.forecast


def assess_configuration(actor: User | None, configuration_id: int, question: Question) -> Assessed:
    """Compute a configuration's forecast, unsaved, and its earlier prescription if the radio data is unchanged.

    While it is still to be decided, that prescription also holds it to the restrictions that stand on its impianto.
    """
    forecast = forecast_of(gather_proposal(configuration_id, question), actor)
    prescriptions = Prescription.objects.filter(forecast__configuration=forecast.configuration_id).select_related(
        "forecast"
    )
    earlier = prescriptions.order_by("-forecast").first()
    changes = earlier.variant.inputs.changes if earlier and earlier.forecast.spec_digest == forecast.spec_digest else ()
    if (
        forecast.spec
        and Configuration.objects.standing_for([configuration_id]).get().state == Configuration.State.PROPOSED
    ):
        changes = kept_within(forecast.spec, changes, forecast.inputs.binding)
    if not changes:
        return Assessed(forecast, None)
    changed = replace(question, changes=changes)
    return Assessed(forecast, forecast_of(gather_proposal(configuration_id, changed), actor))
