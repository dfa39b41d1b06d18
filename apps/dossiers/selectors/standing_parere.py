"""A favourable parere that was issued, set against what the agency has learnt since."""

from dataclasses import replace
from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from apps.campaigns.rules.findings import CLEARING
from apps.compliance.forecast import ForecastOutcome, Spot
from apps.dossiers.models import DeclaredPlace, Dossier, ParereOutcome
from apps.forecasts.models import Forecast
from apps.forecasts.rules.computing import compute
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.places import FILED_KEY
from apps.forecasts.selectors.prevailing import unmeasured_places
from apps.forecasts.snapshots.inputs import Inputs, Status
from apps.forecasts.snapshots.question import Settings

FOLLOWED_ON_AIR = timedelta(days=90)


def with_standing_parere() -> QuerySet[Dossier]:
    """The dossiers with a favourable parere that are not on air yet, or only lately, or that facts contradict."""
    followed = Q(activated_on__gte=timezone.localdate() - FOLLOWED_ON_AIR) | Q(contradicted_on__isnull=False)
    return Dossier.objects.filter(
        Q(state__in=(*Dossier.APPROVED, *Dossier.GRANTED)) | Q(followed, state=Dossier.State.ACTIVE),
        outcome__in=(ParereOutcome.FAVOURABLE, ParereOutcome.PRESCRIPTIONS),
    )


class StandingParere:
    """A dossier's latest parere, and the `latest` forecast of its configuration."""

    def __init__(self, dossier: Dossier, latest: Forecast) -> None:
        self.dossier, self.latest, self.parere = dossier, latest, dossier.pareri.latest("pk")
        self.rested_on = self.parere.variant or self.parere.forecast

    @property
    def settings(self) -> Settings:
        """The parere's own, with the background, and without the assumptions that a fact now contradicts."""
        settings, known = self.rested_on.inputs.settings, self.latest.inputs.known
        rules = tuple(rule for rule in settings.rules if not known(rule.key).stricter_than(rule.facts))
        return replace(settings, background=True, rules=rules)

    def today(self) -> Forecast | None:
        """The latest forecast of what the parere allowed; None if the latest asks something else."""
        latest, digest = self.latest, self.rested_on.spec_digest
        if latest.inputs.settings != self.settings:
            return None
        if latest.spec_digest == digest:
            return latest
        variants = latest.variants.order_by("pk")
        # Outside a correction the first variant is the parere's own, held to any limit imposed since.
        carried = None if self.dossier.parere_draft.is_open else variants.first()
        return variants.filter(spec_digest=digest).first() or carried

    def exceedance(self, today: Forecast) -> Spot | None:
        """Where `today` exceeds, unless later dossiers cause it, or the parere's measurements still prevail."""
        if today.outcome != ForecastOutcome.OVER:
            return None
        evaluation = self.parere.measurement.campaign.evaluation if self.parere.measurement else None
        if evaluation and evaluation.verdict in CLEARING and not any(unmeasured_places(evaluation, today)):
            return None
        inputs = self._in_its_turn(today.inputs)
        found = (today.results if inputs == today.inputs else compute(Scene(inputs, today.shelf))).assessment
        return found.worst if found.outcome is ForecastOutcome.OVER else None

    def _in_its_turn(self, inputs: Inputs) -> Inputs:
        """Without what was filed since: plans that are not on air, and places that ARPA has not examined."""
        then = self.rested_on.inputs
        weighed = {each.configuration_id for each in then.emitters if not each.later}
        planned = [e.configuration_id for e in inputs.emitters if e.status in (Status.PENDING, Status.AUTHORISED)]
        later = Dossier.objects.filter(configuration__in=set(planned) - weighed, pk__gt=self.dossier.pk)
        later = later.exclude(configuration__filed_as__in=weighed)
        yielding = set(later.values_list("configuration", flat=True))
        new_keys = {each.key for each in inputs.receptors} - {each.key for each in then.receptors}
        ids = [key.removeprefix(f"{FILED_KEY}-") for key in new_keys if key.startswith(f"{FILED_KEY}-")]
        declared = DeclaredPlace.objects.filter(pk__in=ids, filed_in__dossier__gt=self.dossier.pk)
        unexamined = {f"{FILED_KEY}-{pk}" for pk in declared.values_list("pk", flat=True)}
        return replace(
            inputs,
            emitters=tuple(each for each in inputs.emitters if each.later or each.configuration_id not in yielding),
            receptors=tuple(each for each in inputs.receptors if each.key not in unexamined),
        )
