"""What the forecast, the measurements and the dossier's state allow a parere to decide now."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Agency
from apps.campaigns.models import Campaign, Evaluation
from apps.catasto.display.radio_differences import differences
from apps.catasto.rules.restrictions import as_it_binds, breached
from apps.catasto.selectors.radio import resolve, spec_of
from apps.catasto.snapshots.restrictions import Restriction
from apps.common.errors import ConflictError
from apps.compliance.forecast import ForecastOutcome
from apps.compliance.law.verdicts import Verdict
from apps.dossiers.models import DeclaredPlace, Dossier, Opinion, Parere, ParereDraft
from apps.dossiers.selectors.contradictions import DossierDoubts
from apps.dossiers.selectors.earlier_acts import Precedents, precedents
from apps.dossiers.selectors.filing_order import crowded_out
from apps.dossiers.selectors.joint_filings import partners
from apps.dossiers.selectors.site_match import as_receptors
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.models import Forecast
from apps.forecasts.rules.computing import compute
from apps.forecasts.rules.place_names import listed
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.inputs import Question, gather_proposal
from apps.forecasts.selectors.prevailing import doubts
from apps.forecasts.services.assessments import latest_job, require_fit_for_parere
from apps.forecasts.snapshots.inputs import Status
from apps.forecasts.snapshots.question import Scope
from apps.formats.values.dates import format_date, local_time

State, Stance = Dossier.State, ParereDraft.Stance


class ParereDecision:
    """Which way a parere goes, on what it rests, and what keeps it from being issued.

    `forecast` is of the configuration as filed; `decisive` is the prescribed variant, or else the same.
    """

    def __init__(self, dossier: Dossier, draft: ParereDraft, forecast: Forecast) -> None:
        self.dossier, self.draft, self.forecast, self.decisive = dossier, draft, forecast, forecast.decisive
        self.filed = dossier.latest_version()

    @cached_property
    def previous(self) -> Parere | None:
        return self.dossier.pareri.select_related("document").last()

    @cached_property
    def opinions(self) -> list[Opinion]:
        return list(self.dossier.opinions.select_related("body"))

    @property
    def binds(self) -> bool:
        """Whether it comes in time to decide the dossier. A later one only informs the Comune."""
        return self.dossier.state in Dossier.UNDECIDED and not self.dossier.consent_is_due(timezone.localdate())

    @property
    def exceeds(self) -> bool:
        return self.decisive.outcome == ForecastOutcome.OVER

    @cached_property
    def measurement_faults(self) -> list[str]:
        """What keeps the chosen campaign from clearing the forecast's exceedance."""
        campaign = self.draft.campaign
        if not (campaign and self.exceeds):
            return []
        if campaign.evaluation is None:
            return [_("La campagna indicata non ha una valutazione: valutala.")]
        found = doubts(campaign.evaluation, self.decisive)
        if campaign.evaluation.verdict not in (Verdict.COMPLIANT, Verdict.AT_LIMIT):
            found.append(_("Le misure non dimostrano il rispetto dei valori di legge."))
        if campaign.day < local_time(self.filed.submitted_at).date():
            found.append(_("Le misure precedono la presentazione di questa configurazione."))
        return found

    @property
    def measurement(self) -> Evaluation | None:
        """The evaluation that prevails over the forecast's exceedance, if any does."""
        campaign = self.draft.campaign
        return campaign.evaluation if campaign and self.exceeds and not self.measurement_faults else None

    @cached_property
    def is_misfiled(self) -> bool:
        """Whether another kind of filing is needed, and no reason is on record for accepting this one."""
        return bool(self.filed.unmet) and self.doubts.is_misfiled

    @property
    def suggested(self) -> str:
        fails = self.decisive.over_share or (self.exceeds and not self.measurement)
        return Stance.NEGATIVE if fails or self.is_misfiled else Stance.FAVOURABLE

    @property
    def is_negative(self) -> bool:
        return (self.draft.stance or self.suggested) == Stance.NEGATIVE

    @cached_property
    def doubts(self) -> DossierDoubts:
        return DossierDoubts(self.dossier, self.filed, self.forecast)

    @cached_property
    def precedents(self) -> Precedents:
        return precedents(self.dossier)

    @property
    def waived(self) -> list[Restriction]:
        """The restrictions of the impianto from which the parere departs."""
        return [each for each in self.forecast.inputs.restrictions if each.key in self.draft.waived]

    @property
    def repeated(self) -> list[Restriction]:
        """The restrictions of the impianto that the parere prescribes again."""
        return self.reworded(each for each in self.forecast.inputs.restrictions if each.key not in self.draft.waived)

    def reworded(self, restrictions: Iterable[Restriction]) -> list[Restriction]:
        """Those that bear on the antennas assessed, under the names that these have now."""
        spec = self.decisive.spec
        return list(filter(None, (as_it_binds(each, spec) if spec else each for each in restrictions)))

    def evidence_days(self, restriction: Restriction) -> list[date]:
        """The days, since a restriction was imposed, of the forecast's narrowband readings of the applicant.

        Only a campaign that shows compliance counts.
        """
        readings = self.decisive.inputs.applicant_readings
        ids = {reading.campaign_id for reading, share in readings if share.e_vm is not None and share.power_w}
        campaigns = Campaign.objects.filter(pk__in=ids, day__gte=restriction.imposed_on)
        compliant = campaigns.filter(evaluation__verdict__in=(Verdict.COMPLIANT, Verdict.AT_LIMIT))
        return sorted(set(compliant.values_list("day", flat=True)))

    @property
    def later_conflicts(self) -> list[Dossier]:
        """Of the `conflicts`, those that were filed after it, and do not weigh on it."""
        later = {each.configuration_id for each in self.decisive.inputs.emitters if each.later}
        return [each for each in self.conflicts if each.configuration_id in later]

    @cached_property
    def conflicts(self) -> list[Dossier]:
        """The pending dossiers nearby, if it passes by itself and fails with them."""
        return self._pending if self.decisive.fails_only_together else []

    @cached_property
    def _pending(self) -> list[Dossier]:
        ids = [each.configuration_id for each in verdict_of(self.decisive).pending]
        return list(Dossier.objects.filter(configuration__in=ids).select_related("gestore").order_by("pk"))

    @property
    def needs_acknowledgement(self) -> bool:
        return self.decisive.fails_only_together

    @cached_property
    def changes_catasto(self) -> bool:
        spec = self.decisive.spec
        return spec is not None and bool(differences(resolve(spec_of(self.dossier.configuration)), spec))

    @cached_property
    def obstacles(self) -> list[str]:
        """Why it cannot be issued; empty if it can."""
        if not self.draft.is_open:
            return [_("Non c'è un parere da emettere: è già stato emesso, oppure l'istanza è chiusa.")]
        if stale := self._staleness():
            return [stale]
        found = list(self._against_negative() if self.is_negative else self._against_favourable())
        if self.draft.is_edited and self.draft.basis_id != self.decisive.pk:
            found.append(_("Il testo è stato scritto su una previsione precedente: rileggilo e salvalo di nuovo."))
        return found

    def _staleness(self) -> str:
        job = latest_job(self.dossier.configuration)
        if job and job.is_pending:
            return _("È in corso il calcolo di una nuova previsione: attendi che finisca.")
        declared = as_receptors(self.filed.places.exclude(review=DeclaredPlace.Review.SET_ASIDE))
        if (list(self.forecast.inputs.declared), self.forecast.inputs.day) != (declared, self.dossier.submitted_on):
            return _("La previsione non tiene conto dei luoghi o della data dell'istanza: ricalcolala da qui.")
        if set(self.forecast.inputs.waived) != set(self.draft.waived):
            return _("La previsione non tiene conto dei vincoli da superare: ricalcolala da qui.")
        try:
            require_fit_for_parere(self.forecast)
        except ConflictError as error:
            return str(error)
        return ""

    def _against_negative(self) -> Iterator[str]:
        if self.binds and self.decisive != self.forecast:
            yield _("Un parere negativo non ha prescrizioni: togli quella scelta tra le varianti della previsione.")
        if self.suggested != Stance.NEGATIVE and not (self.draft.assessment or self.draft.conclusion):
            yield _("La previsione non giustifica un parere negativo: motivalo nella valutazione o nelle conclusioni.")

    def _against_favourable(self) -> Iterator[str]:
        dossier = self.dossier
        yield from self.doubts.obstacles
        if dossier.state == State.DOCUMENTS_REQUESTED:
            yield _("Le integrazioni richieste non sono arrivate: finché mancano, il parere può essere solo negativo.")
        if self.exceeds and not self.measurement:
            yield _(
                "È previsto un superamento: il parere può essere favorevole solo prescrivendo una variante che lo "
                "elimini, oppure con misure che prevalgano sulla previsione."
            )
            yield from self.measurement_faults
        elif rivals := self._rivals() or (self.binds and list(crowded_out(self.decisive))):
            approved = all(each.state in Dossier.APPROVED for each in rivals)
            why = _("ha già un parere favorevole") if approved else _("ha la precedenza")
            message = _("Insieme a %(names)s, che %(why)s, è previsto un superamento: serve una variante.")
            yield message % {"names": listed(each.name for each in rivals), "why": why}
        yield from self._against_share()
        yield from self._against_restrictions()
        yield from self._ignored_measurements()
        if not self.binds and self.changes_catasto:
            yield _("L'istanza è già stata accolta: un parere non può più cambiare la configurazione.")
        later = Dossier.objects.filter(impianto=dossier.impianto_id, pk__gt=dossier.pk)
        if dossier.state == State.NEGATIVE and later.exclude(state__in=(State.WITHDRAWN, State.REFUSED)).exists():
            yield _("Per questo impianto il gestore ha già presentato un'altra istanza: il parere va dato su quella.")

    def _against_share(self) -> Iterator[str]:
        """No measurement lifts a share: it limits what may be authorised, and not what is transmitted today."""
        own = verdict_of(self.decisive).own_allotment
        if own and own.is_breached:
            yield _(
                "Il gestore supera il limite assentibile: il parere può essere favorevole solo prescrivendo una "
                "variante che resti nella quota, oppure con un incremento temporaneo."
            )
        elif own and own.allotment.binds and own.allotment.share is None:
            yield _(
                "Il limite assentibile è vincolante, ma alla data della pratica il gestore non ha una quota: "
                "registrala, o registra che non vi è soggetto, poi ricalcola."
            )

    def _against_restrictions(self) -> Iterator[str]:
        spec = self.decisive.spec
        for each in breached(spec, self.repeated) if spec and self.binds else []:
            message = _(
                "La configurazione valutata non rispetta un vincolo in vigore (%(act)s. %(text)s): ricalcola per "
                "prescriverlo di nuovo, oppure indica perché si può superare."
            )
            yield message % {"act": each.reference, "text": each.text.rstrip(".")}
        for each in self.waived:
            if each.is_order and not self.evidence_days(each):
                message = _(
                    "Per superare il limite di «%s» servono misure in banda stretta dell'impianto, fatte dopo quel "
                    "provvedimento e conformi, in punti con coordinate e con la sua potenza nota."
                )
                yield message % each.reference

    def _ignored_measurements(self) -> Iterator[str]:
        """What was measured of the impianto, or near it, must be in the forecast."""
        inputs = self.decisive.inputs
        for campaign_id, day in dict.fromkeys((each.campaign_id, each.day) for each in inputs.unjudged):
            names = listed(each.name for each in inputs.unjudged if each.campaign_id == campaign_id)
            message = _(
                "Nella campagna del %(day)s non si possono valutare le misure di %(names)s: completale o correggile, "
                "data compresa, poi ricalcola."
            )
            yield message % {"day": format_date(day), "names": names}
        if not inputs.settings.background:
            question = replace(Question.behind(inputs), settings=replace(inputs.settings, background=True))
            whole = gather_proposal(self.dossier.configuration_id, question).inputs
            if whole.readings or whole.unjudged:
                yield _("La previsione ignora le misure fatte presso l'impianto: ricalcolala con il campo misurato.")

    def _rivals(self) -> list[Dossier]:
        """Those with a favourable parere, or filed earlier, that a forecast left out, if it fails with them."""
        if not self.conflicts or self.exceeds or self.decisive.inputs.settings.scope is Scope.PENDING:
            return []
        if Agency.current().order_of_filing:
            rivals = [each for each in self.conflicts if each not in self.later_conflicts]
        else:
            joint = partners(self.dossier)
            rivals = [each for each in self.conflicts if each.state in Dossier.APPROVED or each in joint]
        if not rivals:
            return []
        inputs, ids = self.decisive.inputs, {each.configuration_id for each in rivals}
        emitters = tuple(
            each for each in inputs.emitters if each.status is not Status.PENDING or each.configuration_id in ids
        )
        if emitters == inputs.emitters:
            return rivals
        with_them = replace(inputs, emitters=emitters, settings=replace(inputs.settings, scope=Scope.PENDING))
        return (
            rivals if compute(Scene(with_them, self.decisive.shelf)).assessment.outcome is ForecastOutcome.OVER else []
        )
