"""The documents of a round: whole, as each gestore gets them, and for publication."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, cast

from django.utils import timezone
from django.utils.functional import SimpleLazyObject

from apps.accounts.models import Agency, Comune, Gestore
from apps.campaigns.display import bulk
from apps.campaigns.display.plan_display import check_after
from apps.campaigns.models import Evaluation
from apps.campaigns.rules.findings import PointFinding, carriers_at_full_power
from apps.campaigns.rules.point_labels import PointLabels
from apps.campaigns.selectors.personal_texts import texts_at
from apps.campaigns.snapshots.evidence import Evidence
from apps.campaigns.snapshots.inputs import CampaignInputs, PointInputs
from apps.compliance import ENGINE_VERSION
from apps.compliance.exposure import PointResult
from apps.compliance.law.verdicts import Verdict
from apps.compliance.plan import Plan
from apps.documents.models import Document, Kind
from apps.documents.pdf.acts import Act, Content
from apps.documents.rules.attachment import Attached
from apps.documents.rules.audiences import Audience
from apps.documents.rules.private_words import PersonalTexts
from apps.formats.values.dates import format_date
from apps.risanamenti.display.ordered_fields import comparison_context
from apps.risanamenti.models import Proposal
from apps.risanamenti.models.obligations import duty_in_words
from apps.risanamenti.pdf import relazione
from apps.risanamenti.pdf.order_text import Order, OrderBlock
from apps.risanamenti.rules.agreements import addressed
from apps.risanamenti.rules.confidentiality import DayMean, day_means, plan_seen_by, sources_of
from apps.risanamenti.rules.observed import Observed
from apps.risanamenti.selectors.standing_orders import default_plan
from apps.risanamenti.snapshots.edition_basis import Basis


@dataclass(frozen=True)
class RoundFigures:
    """A round's figures as one reader may see them. `evaluation` and `terms` are only in the whole."""

    inputs: CampaignInputs
    plan: Plan
    imposed: Plan
    basis: Basis
    evaluation: Evaluation | None
    terms: dict[str, Any] | None
    own: frozenset[str] | None
    day_means: tuple[DayMean, ...] = ()
    audience: Audience = Audience.WHOLE

    def data(self) -> dict[str, Any]:
        """The PDF's attachment, as JSON."""
        return dict(self.attached())

    def attached(self) -> Attached:
        """The PDF's attachment."""
        whole = (
            {"survey": survey, "terms": self.terms} if self.evaluation and (survey := self.evaluation.survey) else {}
        )
        return Attached(
            engine_version=ENGINE_VERSION,
            inputs=self.inputs,
            basis=self.basis,
            day_means=self.day_means,
            **whole,
            plan=self.plan,
        )

    def duties(self) -> list[tuple[str, str]]:
        """A gestore's extract: each of its sources that must act, and how."""
        earlier_w = {party.source: party.earlier_allowed_w for party in self.basis.parties}
        return [
            (cut.name, duty_in_words(cut.printed_factor, cut.reduction_db, cut.allowed_power_w, earlier_w[cut.source]))
            for cut in addressed(self.plan)
            if cut.source in (self.own or ())
        ]


@dataclass(frozen=True)
class Papers:
    """All that the documents of one edition are written from."""

    evaluation: Evaluation
    plan: Plan
    basis: Basis
    proposal: Proposal | None = None

    def reading(self, gestore_id: int | None = None) -> RoundFigures:
        inputs, imposed = self.evaluation.inputs, self._imposed
        means = day_means(inputs, self.evaluation.findings)
        if gestore_id is None:
            terms = self.proposal.terms_json if self.proposal else None
            return RoundFigures(inputs, self.plan, imposed, self.basis, self.evaluation, terms, None, means)
        return self._reduced(sources_of(inputs, gestore_id), Audience.GESTORE)

    def public_reading(self) -> RoundFigures:
        """The figures for publication: those of a gestore that has no source here."""
        return self._reduced(frozenset(), Audience.PUBLICATION)

    def labels(self, audience: Audience = Audience.GESTORE) -> PointLabels:
        return PointLabels(self.evaluation.inputs, audience, self._personal_texts)

    @cached_property
    def _personal_texts(self) -> PersonalTexts:
        return texts_at([self.evaluation.inputs.site.id])

    def _reduced(self, own: frozenset[str], audience: Audience) -> RoundFigures:
        labels, inputs = self.labels(audience), self.evaluation.inputs
        plan = labels.neutral(plan_seen_by(self.plan, own))
        imposed = labels.neutral(plan_seen_by(self._imposed, own)) if self.proposal else plan
        means = labels.neutral(day_means(inputs, self.evaluation.findings))
        seen, basis = labels.neutral((_inputs_seen_by(inputs, own), self.basis.seen_by(own)))
        if audience is Audience.PUBLICATION:
            seen = replace(seen, technicians=())
        return RoundFigures(seen, plan, imposed, basis, None, None, own, means, audience)

    @cached_property
    def _readings(self) -> dict[Gestore | Audience, Callable[[], RoundFigures]]:
        """Each reader's figures, worked out when they are first asked for: a draft needs only one reader's."""
        own: dict[Gestore | Audience, Callable[[], RoundFigures]] = {
            gestore: cache(partial(self.reading, gestore.pk)) for gestore in self.gestori
        }
        return own | {Audience.WHOLE: cache(self.reading), Audience.PUBLICATION: cache(self.public_reading)}

    @cached_property
    def _observed(self) -> Observed:
        return Observed.of(self.evaluation.inputs, self.evaluation.findings, self.plan)

    @cached_property
    def _imposed(self) -> Plan:
        return default_plan(self.evaluation, self.basis.allowances) if self.proposal else self.plan

    @cached_property
    def gestori(self) -> list[Gestore]:
        return list(
            Gestore.objects.filter(pk__in=[party.gestore_id for party in self.basis.parties if party.gestore_id])
        )

    @cached_property
    def comuni(self) -> list[Comune]:
        return list(Comune.objects.filter(pk__in={pk for each in self.basis.authorities for pk in each.comune_ids}))

    def report_act(self, key: str = "", replaces: Document | None = None) -> Act:
        site = self.evaluation.inputs.site
        subject = (
            f"Campi elettromagnetici a radiofrequenza presso il sito «{site.name}», comune di {site.comune_name}: "
            f"esito delle misure del {format_date(self.evaluation.inputs.day)} e riduzione a conformità"
        )

        def context(reading: RoundFigures) -> dict[str, Any]:
            return _report_context(reading, self.labels(reading.audience), self._observed)

        return self._act(Kind.REPORT, subject, relazione.TEMPLATE, context, key, replaces)

    def order(self, reading: RoundFigures, issued_report: Document | None = None) -> Order:
        labels, plan, basis = self.labels(reading.audience), reading.plan, reading.basis
        if reading.audience is Audience.WHOLE:
            plan, basis = labels.neutral((plan, basis))
        order = Order(reading.inputs, plan, basis, self._agency_name, labels=labels, observed=self._observed)
        if issued_report is None:
            return order
        day = format_date(timezone.localdate(issued_report.issued_at))
        return replace(order, report=issued_report.reference, report_day=day)

    def order_act(self, issued_report: Document | None = None, key: str = "", replaces: Document | None = None) -> Act:
        def context(reading: RoundFigures) -> dict[str, Any]:
            order = self.order(reading, issued_report)
            exceeded = [point for point in reading.plan.before.points if point.needs_reduction]
            return {
                "blocks": order.blocks(),
                "exceeded": [(self.labels(reading.audience).label(point.key), point.name) for point in exceeded],
                "unsettled": _unsettled(reading),
                "must_act": len(addressed(reading.plan)),
            }

        subject = self._common_order(issued_report).subject
        return self._act(Kind.ORDER, subject, "risanamenti/pdf/order.html", context, key, replaces)

    def notice(self, issued_report: Document | None = None) -> list[OrderBlock]:
        """The notice that proceedings have begun. One text goes to all, so it holds no gestore's own data."""
        return self._common_order(issued_report).notice_blocks()

    def notice_act(self, issued_report: Document | None = None, key: str = "", replaces: Document | None = None) -> Act:
        content = Content({"basis": self.basis, "blocks": self.notice(issued_report)})
        subject, site_id = self._common_order(issued_report).notice_subject, self.evaluation.inputs.site.id
        template = "risanamenti/pdf/proceedings.html"
        return Act(Kind.PROCEEDINGS, subject, template, content, key, self.comuni, site_id, replaces=replaces)

    def _common_order(self, issued_report: Document | None) -> Order:
        return self.order(self._common, issued_report)

    @cached_property
    def _common(self) -> RoundFigures:
        return self._reduced(frozenset(), Audience.GESTORE)

    @cached_property
    def _agency_name(self) -> str:
        return Agency.current().short_name

    def _act(
        self,
        kind: Kind,
        subject: str,
        template: str,
        context: Callable[[RoundFigures], dict[str, Any]],
        key: str,
        replaces: Document | None,
    ) -> Act:
        def content(reading: RoundFigures) -> Content:
            shared = {"inputs": reading.inputs, "basis": reading.basis, "duties": reading.duties()}
            return Content({**shared, **context(reading)}, reading.attached())

        def for_reader(reader: Gestore | Audience) -> Content:
            return cast(Content, SimpleLazyObject(lambda: content(self._readings[reader]())))

        copies = {gestore: for_reader(gestore) for gestore in self.gestori}
        whole, public = for_reader(Audience.WHOLE), for_reader(Audience.PUBLICATION)
        site_id = self.evaluation.inputs.site.id
        return Act(kind, subject, template, whole, key, self.comuni, site_id, copies, replaces, public)


def _report_context(reading: RoundFigures, labels: PointLabels, observed: Observed) -> dict[str, Any]:
    plan, evaluation = reading.plan, reading.evaluation
    context = relazione.plan_context(plan) | comparison_context(reading.basis.allowances)
    findings = evaluation.findings if evaluation else None
    places: list[tuple[PointInputs, float | None, Any]]
    point_notes: list[tuple[str, str]]
    if findings:
        point_notes = [(point.name, note) for point in findings.points for note in (*point.gaps, *point.notes)]
        places = [(reading.inputs.point(each.key), each.e_vm, each) for each in findings.points]
    else:
        point_notes = relazione.notes_by_point(plan)
        point_notes += [(mean.name, note) for mean in reading.day_means for note in mean.notes]
        places = [(reading.inputs.point(each.key), each.total_e_vm, each) for each in plan.before.points]
    notes = [*(findings.notes if findings else ()), *relazione.other_notes(plan)]
    cured = {point.key for point in context["exceeded"]}
    context |= relazione.working_context(plan, reading.own)
    worked = {point.key for point in context["worked"]}
    measured = findings.points if findings else _own_readings(reading.inputs, context["exceeded"])
    checks = {
        each.key: [(check, check_after(plan, each.key, check)) for check in each.checks] for each in plan.before.points
    }
    return context | {
        "evaluation": evaluation,
        "many_points": bulk.has_many_points(len(places)),
        "origins": bulk.extrapolation_origins(
            reading.inputs, (each for each in measured if each.key in cured - worked)
        ),
        "places": [
            {
                "point": point,
                "label": labels.label(point.key),
                "description": labels.description(point.key),
                "read_vm": observed.read_vm.get((point.key, "")),
                "e_vm": e_vm,
                "result": result,
                "checks": checks.get(point.key, ()),
            }
            for point, e_vm, result in places
        ],
        "extrapolated": bool(observed.read_vm),
        "day_means": reading.day_means,
        "own_working": [
            (step, plan.cut(line.source).name, line)
            for step in plan.steps
            if reading.own and step.check.point in worked
            for line in step.lines
        ],
        "own_readings": [each for each in measured if each.key in worked] if reading.own else [],
        "imposed": reading.imposed,
        "comparison": [(cut, reading.imposed.cut(cut.source)) for cut in plan.cuts] if reading.basis.agreed else [],
        **relazione.warnings_context(plan, notes, point_notes),
        "unsettled": _unsettled(reading),
    }


def _unsettled(reading: RoundFigures) -> list[PointFinding]:
    """The points that are not cleared, and that the plan does not cure. Only the whole document knows them."""
    cured = {point.key for point in reading.plan.before.points if point.needs_reduction}
    return [
        point
        for point in (reading.evaluation.findings.points if reading.evaluation else ())
        if point.key not in cured and point.verdict in (Verdict.EXCEEDED, Verdict.UNDETERMINED)
    ]


def _own_readings(inputs: CampaignInputs, exceeded: list[PointResult]) -> list[PointFinding]:
    """A gestore's carriers as measured and at full power, at the points that need a reduction."""
    return [
        PointFinding(point.key, point.name, point.verdict, carriers=carriers)
        for point in exceeded
        if (carriers := carriers_at_full_power(inputs, inputs.point(point.key)))
    ]


def _inputs_seen_by(inputs: CampaignInputs, own: frozenset[str]) -> CampaignInputs:
    """The gestore's own sources and readings. The requester, where each point is, and all notes stay out."""
    points = tuple(
        PointInputs(
            point.key,
            point.name,
            point.place,
            point.comune_id,
            point.comune_name,
            near_field=point.near_field,
            broadband=point.broadband,
            narrowband=tuple(each for each in point.narrowband if each.source in own),
        )
        for point in inputs.points
    )
    seen = CampaignInputs(inputs.campaign_id, "", inputs.day, inputs.site, inputs.options, inputs.regime_id)
    return replace(
        seen,
        technicians=inputs.technicians,
        sources=tuple(source for source in inputs.sources if source.key in own),
        points=points,
        evidence=Evidence(instruments=inputs.evidence.instruments),
        mobile_bands_mhz=inputs.mobile_bands_mhz,
    )
