"""The parere as it would be issued now, in words."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from apps.common.errors import ConflictError
from apps.common.lists import Badge
from apps.documents.rules.private_words import PrivateWords
from apps.dossiers.display import parere_prose
from apps.dossiers.models import Dossier, ParereDraft, ParereOutcome
from apps.dossiers.models.dossiers import OUTCOME_TONES
from apps.dossiers.models.pareri import PROSE
from apps.dossiers.selectors.earlier_acts import in_force_text
from apps.dossiers.selectors.parere_decision import ParereDecision
from apps.dossiers.selectors.withheld_words import indiscretion, withheld_words
from apps.forecasts.display.beam_text import beam_prescriptions
from apps.forecasts.display.outside_view import labels_only, withheld_names
from apps.forecasts.display.prescriptions import prescriptions
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.models import Forecast
from apps.forecasts.services.assessments import latest_forecast

TYPED = (*PROSE, "further_prescriptions", "waiver_reason", "correction_reason")
SHORTEST_NAME = 4
"""A shorter one, such as a point's «P1», identifies nobody."""


class WorkingParere(ParereDecision):
    """A decision with its wording: the prescriptions, the outcome that they give, the prose and the cautions."""

    @property
    def further_prescriptions(self) -> list[str]:
        return [line.strip() for line in self.draft.further_prescriptions.splitlines() if line.strip()]

    @cached_property
    def prescriptions(self) -> list[str]:
        if self.is_negative:
            return []
        standing = [
            *([parere_prose.AFTER_YIELDING] if self.decisive.inputs.yielding else []),
            *map(in_force_text, self.repeated),
            *(parere_prose.until_lifted(e) for e in self.waived if e.is_order),
        ]
        share = verdict_of(self.decisive).own_allotment
        after_increase = filter(None, [share.prescription if share else ""])
        imposed = prescriptions(labels_only(self.forecast))
        if self.measurement and self.is_qualified:
            imposed += self.data_to_declare or [parere_prose.MEASURE_ELSEWHERE]
        return [*imposed, *after_increase, *standing, *self.further_prescriptions]

    @cached_property
    def is_qualified(self) -> bool:
        """Whether it is favourable on a verdict con riserva. Measurements at some points do not lift one on beams."""
        if self.is_negative:
            return False
        if self.measurement:
            return bool(self.decisive.results.beam_doubts)
        return bool(verdict_of(self.decisive, discreet=True).reservations)

    @property
    def data_to_declare(self) -> list[str]:
        """The prescriptions that ask the gestore to describe its antennas in full."""
        return beam_prescriptions(self.decisive.inputs, self.decisive.results)

    @property
    def decision(self) -> dict[str, Any]:
        """What it decides, as `ParereDraft.passed` keeps it."""
        return {"outcome": self.outcome.value, "prescriptions": self.prescriptions}

    @cached_property
    def changes_since_passed(self) -> list[str]:
        """How a passed draft now differs from what was passed; empty if it does not, or was not passed."""
        return self._changes() if self.draft.ready else []

    def _changes(self) -> list[str]:
        draft = self.draft
        if not draft.passed:
            return [] if draft.basis_id == self.decisive.pk else [_("La previsione è stata ricalcolata.")]
        was, before, now = ParereOutcome(draft.passed["outcome"]), draft.passed["prescriptions"], self.prescriptions
        outcomes = {"was": was.label.lower(), "now": self.outcome.label.lower()}
        return [
            *([_("L'esito era «%(was)s», e ora è «%(now)s».") % outcomes] if was != self.outcome else []),
            *(_("Prescrizione tolta: %s") % text for text in before if text not in now),
            *(_("Prescrizione aggiunta: %s") % text for text in now if text not in before),
        ]

    @property
    def is_passed(self) -> bool:
        """Whether it waits for the responsabile, and still decides what the technician passed."""
        return self.draft.ready and not self.changes_since_passed

    @property
    def returned(self) -> list[str]:
        """The changes that have sent it back to the technician, as they stand now, until it is saved again."""
        draft = self.draft
        return self._changes() if draft.returned and draft.passed else self.changes_since_passed or draft.returned

    @cached_property
    def obstacles(self) -> list[str]:
        again = _("Il parere è cambiato dopo il passaggio al responsabile: rileggilo e salvalo di nuovo.")
        if not self.draft.is_open:
            return super().obstacles
        return [*super().obstacles, *self._indiscretions(), *([again] if self.returned else [])]

    def _indiscretions(self) -> Iterator[str]:
        """What was typed goes to the gestore as it is, so it may hold no name that the rest of its copy withholds."""
        typed = "\n".join(getattr(self.draft, name) for name in TYPED)
        if not typed.strip():
            return
        if "[cancellato]" in typed:
            yield _("Una parte del testo è stata cancellata con i dati personali: riscrivila, o toglila.")
        for name, label in withheld_names(self.forecast).items():
            if len(name) >= SHORTEST_NAME and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", typed):
                remedy = _("scrivi «%s»") % label if label else _("toglilo")
                message = _("Il testo nomina «%(name)s», ma lo legge anche il gestore: %(remedy)s.")
                yield message % {"name": name, "remedy": remedy}
                typed = typed.replace(name, ",")
        if found := self.withheld.found(typed):
            drafted = self.withheld.found("\n".join(self.drafted.values()))
            if found := [each for each in found if each not in drafted]:
                yield indiscretion(found)

    @cached_property
    def withheld(self) -> PrivateWords:
        return withheld_words(self.dossier, self.forecast)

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
            "conclusion": parere_prose.CONCLUSIONS[self.outcome] + parere_prose.QUALIFIED * self.is_qualified,
        }

    @property
    def texts(self) -> dict[str, str]:
        drafted = self.drafted
        return {name: getattr(self.draft, name) or drafted[name] for name in PROSE}

    @property
    def cautions(self) -> list[str]:
        return self.cautions_on(self.decisive)

    def cautions_on(self, shown: Forecast) -> list[str]:
        """The cautions of a copy whose reader gets the decisive forecast as `shown`."""
        waived = [] if self.is_negative else self.waived
        waivers = [parere_prose.waiver(each, self.evidence_days(each), self.draft.waiver_reason) for each in waived]
        standing = map(in_force_text, self.reworded(self.forecast.inputs.restrictions)) if self.is_negative else ()
        return [*parere_prose.cautions(shown, self.measurement), *self.doubts.cautions, *waivers, *standing]

    @property
    def remarks(self) -> list[str]:
        return [*verdict_of(self.decisive).reservations, *self.cautions]


def working_parere(dossier: Dossier, draft: ParereDraft | None = None) -> WorkingParere:
    """The dossier's parere on its latest forecast. It raises `ConflictError` until the forecast is ready."""
    forecast = latest_forecast(dossier.configuration)
    if forecast is None:
        raise ConflictError(_("La previsione non è ancora pronta."))
    return WorkingParere(dossier, draft or ParereDraft.objects.get(dossier=dossier), forecast)
