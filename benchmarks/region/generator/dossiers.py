"""Five years of dossiers, with the configurations that they proposed and the paper that they left."""

import random
from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from apps.accounts.models import Agency
from apps.catasto.models import Configuration, Impianto
from apps.dossiers.models import Attachment, DeclaredPlace, Dossier, Parere, ParereDraft, Step, Version
from apps.dossiers.models.contents import MapContent
from apps.dossiers.rules.deadlines import Deadlines
from apps.forecasts.models import Forecast
from apps.forecasts.selectors.inputs import Question
from apps.forecasts.services.assessments import ASSESS, assess_configuration
from apps.jobs.models import Job
from benchmarks.region.generator.impianti import Plant, add_configuration
from benchmarks.region.generator.paper import Paper, blank_pdf
from benchmarks.region.generator.rows import Row, Rows, morning_of
from benchmarks.region.generator.territory import Territory, located, near

DOSSIERS_PER_YEAR, YEARS = 5_000, 5
COMPUTED_FORECASTS = 6
DAYS_TO_PARERE, DAYS_TO_DECISION, DAYS_TO_ACTIVATION = 24, 50, 90
REGISTERED_ON = date(2012, 1, 10)
State = Dossier.State


@dataclass
class Filing:
    plant: Plant
    day: date
    state: Dossier.State
    configuration: Row | None = None

    def after(self, days: int) -> date:
        return self.day + timedelta(days)


def days_over_the_years(rng: random.Random, per_year: float) -> list[date]:
    today = timezone.localdate()
    return sorted(today - timedelta(rng.randrange(365 * YEARS)) for _each in range(round(per_year * YEARS)))


def add_configurations(rows: Rows, rng: random.Random, plants: list[Plant], scale: float) -> list[Filing]:
    """Each impianto's configurations: the register's, if no dossier built it, and one for each of its dossiers."""
    filings, own = [], {plant.impianto.id: list[Filing]() for plant in plants}
    for day in days_over_the_years(rng, DOSSIERS_PER_YEAR * scale):
        plant = rng.choice(plants)
        while (earlier := own[plant.impianto.id]) and earlier[-1].after(DAYS_TO_ACTIVATION) >= day:
            plant = rng.choice(plants)
        filings.append(Filing(plant, day, _state(rng, (timezone.localdate() - day).days)))
        earlier.append(filings[-1])
    for plant in plants:
        aired = [each for each in own[plant.impianto.id] if each.state == State.ACTIVE]
        starts = [each.after(DAYS_TO_ACTIVATION) for each in aired]
        if not aired:
            add_configuration(rows, plant, "active", active_from=REGISTERED_ON)
        for filing, start, end in zip(aired, starts, [*starts[1:], None], strict=False):
            filing.state = State.SUPERSEDED if end else State.ACTIVE
            period = {"authorised_on": filing.after(DAYS_TO_DECISION), "active_from": start, "active_until": end}
            filing.configuration = add_configuration(rows, plant, filing.state.value, frozen=True, **period)
    for filing in (each for each in filings if each.configuration is None):
        state = {State.REFUSED: "discarded", State.AUTHORISED: "authorised"}.get(filing.state, "proposed")
        filing.configuration = add_configuration(rows, filing.plant, state, frozen=True)
    return filings


def _state(rng: random.Random, age_days: int) -> Dossier.State:
    if age_days < DAYS_TO_PARERE:
        return State.SUBMITTED if age_days < 5 else State.UNDER_REVIEW
    if age_days < DAYS_TO_DECISION:
        return State.FAVOURABLE
    if rng.random() < 0.06:
        return State.REFUSED
    return State.AUTHORISED if age_days < DAYS_TO_ACTIVATION else State.ACTIVE


def compute_forecasts(filings: list[Filing]) -> list[Forecast]:
    """Those of the latest dossiers. Every other dossier gets a row of its own that repeats one of these results."""
    return [
        assess_configuration(None, filing.configuration.id, Question(filing.day)).store()
        for filing in filings[-COMPUTED_FORECASTS:]
    ]


class Archive:
    def __init__(self, paper: Paper, rng: random.Random, territory: Territory, computed: list[Forecast]) -> None:
        self.paper, self.rows, self.rng, self.territory, self.computed = paper, paper.rows, rng, territory, computed
        self.agency, self.count = Agency.current(), 0

    def add(self, filing: Filing) -> None:
        plant, tecnico = filing.plant, self.rng.choice(self.territory.tecnici)
        dossier = self._dossier(filing, tecnico)
        author, title = self.territory.user_of[plant.gestore.id], f"Istanza n. {dossier.reference}"
        parties = (plant.place.site, plant.place.town.comune, plant.gestore)

        def step(day: date, actor: Row, what: str, document: Row | None = None) -> None:
            links = {"dossier_id": dossier.id, "document_id": document and document.id}
            self.rows.add(Step, at=morning_of(day), author=actor.name, title=what, **links)
            self.paper.event(day, actor, what, Dossier, dossier.id, title)

        self.paper.event(filing.day, author, "Modifica", Impianto, plant.impianto.id, dossier.name)
        self.paper.event(filing.day, author, "Creazione", Configuration, dossier.configuration_id, dossier.name)
        receipt = self.paper.issue(filing.day, author, "receipt", f"{title}: {dossier.name}", *parties)
        version, forecast_id = self._version(filing, dossier, author, receipt), self._forecast_id(filing)
        self.rows.add(ParereDraft, dossier_id=dossier.id)
        step(filing.day, author, "Istanza presentata", receipt)
        self.paper.message(filing.day, tecnico.name, tecnico.email, f"{title}: presentata")
        if dossier.assignee_id:
            step(filing.after(3), tecnico, "Presa in carico")
        if dossier.parere_on:
            signer = self.territory.responsabile
            document = self.paper.issue(dossier.parere_on, signer, "parere", f"Parere su {dossier.name}", *parties)
            links = {"filed_id": version.id, "document_id": document.id, "forecast_id": forecast_id}
            self.rows.add(Parere, dossier_id=dossier.id, outcome=dossier.outcome, **links)
            step(dossier.parere_on, signer, "Parere emesso", document)
        if dossier.decided_on:
            step(dossier.decided_on, tecnico, "Decisione del Comune")
        if dossier.activated_on:
            step(dossier.activated_on, author, "Impianto attivato")

    def _dossier(self, filing: Filing, tecnico: Row) -> Row:
        plant, state = filing.plant, filing.state
        names = ("request_days", "parere_days", "tacit_consent_days", "request_pauses_term")
        rules = {name: getattr(self.agency, name) for name in names}
        terms, course = Deadlines(filing.day, *rules.values()), {}
        if state not in Dossier.AWAITING_PARERE:
            days, refused = self.rng.randint(8, DAYS_TO_PARERE), state == State.REFUSED
            course = {"parere_on": filing.after(days), "days_taken": days, "had_negative_parere": refused}
            course["outcome"] = "negative" if refused else "favourable"
        self.count += 1
        return self.rows.add(
            Dossier,
            reference=f"{self.count}/{filing.day.year}",
            kind="change",
            name=plant.impianto.name,
            gestore_id=plant.gestore.id,
            comune_id=plant.place.town.comune.id,
            impianto_id=plant.impianto.id,
            configuration_id=filing.configuration.id,
            state=state.value,
            assignee_id=None if state == State.SUBMITTED else tecnico.id,
            submitted_on=filing.day,
            received_on=filing.day,
            parere_due=terms.parere_due,
            decision_due=terms.decision_due,
            decided_on=None if state in Dossier.UNDECIDED else filing.after(DAYS_TO_DECISION),
            activated_on=filing.configuration.active_from,
            closed_on=filing.configuration.active_until,
            **rules,
            **course,
        )

    def _version(self, filing: Filing, dossier: Row, author: Row, receipt: Row) -> Row:
        impianto, place = filing.plant.impianto, filing.plant.place
        version = self.rows.add(
            Version,
            dossier_id=dossier.id,
            number=1,
            submitted_at=morning_of(filing.day),
            submitted_by_id=author.id,
            configuration_id=dossier.configuration_id,
            receipt_id=receipt.id,
            name=impianto.name,
            code=impianto.code,
            service=impianto.service,
            address=place.site.address,
            ground_altitude_m=place.site.ground_altitude_m,
            radio=filing.plant.spec.to_json(),
            map_confirmed=MapContent.values,
            **located(place.position),
        )
        self.rows.add(Attachment, filed_in_id=version.id, kind="map", **blank_pdf())
        for number in (1, 2):
            position = located(near(self.rng, place.position, 90))
            self.rows.add(DeclaredPlace, filed_in_id=version.id, name=f"Abitazione {number}", floors=3, **position)
        return version

    def _forecast_id(self, filing: Filing) -> int:
        configuration_id, impianto, at = filing.configuration.id, filing.plant.impianto, morning_of(filing.day)
        if own := [each for each in self.computed if each.configuration_id == configuration_id]:
            return own[0].pk
        model = self.rng.choice(self.computed)
        columns = {field.attname: getattr(model, field.attname) for field in Forecast._meta.fields}
        columns |= {"site_id": impianto.site_id, "configuration_id": configuration_id, "subject": impianto.name}
        forecast = self.rows.add(Forecast, **columns | {"created_at": at})
        self.rows.add(
            Job,
            kind=ASSESS,
            label=f"Previsione per {impianto.name}",
            subject=f"{Configuration._meta.label_lower}:{configuration_id}",
            items=[configuration_id],
            state="done",
            done=1,
            result_id=forecast.id,
            created_at=at,
            finished_at=at,
        )
        return forecast.id
