"""The parere as it would be issued now, in words."""

from functools import cached_property

from django.utils.translation import gettext as _

from apps.common.errors import ConflictError
from apps.common.lists import Badge
from apps.dossiers.display import parere_prose
from apps.dossiers.models import Dossier, ParereDraft, ParereOutcome
from apps.dossiers.models.dossiers import OUTCOME_TONES
from apps.dossiers.models.pareri import PROSE
from apps.dossiers.selectors.parere_decision import ParereDecision
from apps.forecasts.display.prescriptions import prescriptions
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.services.assessments import latest_forecast


class WorkingParere(ParereDecision):
    """A decision with its wording: the prescriptions, the outcome that they give, the prose and the cautions."""

    @cached_property
    def prescriptions(self) -> list[str]:
        further = [line.strip() for line in self.draft.further_prescriptions.splitlines() if line.strip()]
        return [] if self.is_negative else [*prescriptions(self.forecast), *further]

    @property
    def outcome(self) -> ParereOutcome:
        if self.is_negative:
            return ParereOutcome.NEGATIVE
        return ParereOutcome.PRESCRIPTIONS if self.prescriptions else ParereOutcome.FAVOURABLE

    @property
    def badge(self) -> Badge:
        return Badge(self.outcome.label, OUTCOME_TONES[self.outcome])

    @property
    def drafted(self) -> dict[str, str]:
        return {
            "premise": parere_prose.premise(self.dossier, self.filed),
            "assessment": parere_prose.assessment(self.forecast, self.measurement),
            "conclusion": parere_prose.CONCLUSIONS[self.outcome],
        }

    @property
    def texts(self) -> dict[str, str]:
        drafted = self.drafted
        return {name: getattr(self.draft, name) or drafted[name] for name in PROSE}

    @property
    def cautions(self) -> list[str]:
        limits = self.precedents.on_limits
        return [
            *parere_prose.cautions(self.decisive, self.measurement),
            *self.doubts.cautions,
            *([limits] if limits else []),
        ]

    @property
    def remarks(self) -> list[str]:
        return [*verdict_of(self.decisive).reservations, *self.cautions]


def working_parere(dossier: Dossier, draft: ParereDraft | None = None) -> WorkingParere:
    """The dossier's parere on its latest forecast. It raises `ConflictError` until the forecast is ready."""
    forecast = latest_forecast(dossier.configuration)
    if forecast is None:
        raise ConflictError(_("La previsione non è ancora pronta."))
    return WorkingParere(dossier, draft or ParereDraft.objects.get(dossier=dossier), forecast)
