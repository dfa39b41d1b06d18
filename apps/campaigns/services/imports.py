"""Narrowband rows from a spreadsheet or a paste: all of them or none."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Generic, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Agency, User
from apps.campaigns.models import Campaign, NarrowbandReading, Point, SavedMatching, Source, TableKind
from apps.campaigns.rules.reading_items import READING_FIELDS, SCALING_ITEMS, TRACE_FIELDS
from apps.campaigns.rules.twins import same_values, suspected_twins
from apps.campaigns.selectors.inputs import narrowband_inputs
from apps.campaigns.selectors.matchings import with_saved
from apps.campaigns.selectors.remembered import CarrierMemory
from apps.campaigns.services import steps
from apps.campaigns.services.points import MAX_POINTS, save_point
from apps.campaigns.services.readings import check_narrowband, require_room
from apps.campaigns.services.remembering import pass_on
from apps.campaigns.services.sources import MAX_SOURCES, save_source
from apps.campaigns.services.staleness import follow_carriers
from apps.campaigns.services.steps import name_key
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.inputs import Scaling, ScalingBasis
from apps.common.errors import ConflictError, message_of
from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.regimes import Place
from apps.compliance.notes import frequencies
from apps.formats.errors import FormatError, Problem
from apps.formats.logs import log_notes
from apps.formats.readers.narrowband import NarrowbandRow, loose_key, preview_narrowband, read_narrowband
from apps.formats.tabular.choices import NO_CHOICES, TableChoices
from apps.formats.values.text import quoted

T = TypeVar("T", Point, Source)

UNATTRIBUTED_NAMES = frozenset(
    {"", "?", "-", "non attribuita", "non attribuito", "ignota", "sconosciuta", "non identificata"}
)
IMPORTED = [name for name in READING_FIELDS if name in NarrowbandRow.__dataclass_fields__ and name != "source"]
RECORDED = [*IMPORTED, *(item.name for item in SCALING_ITEMS), *TRACE_FIELDS]


class Existing(Labelled):
    """What becomes of the carriers that a point of the file already has."""

    REFUSE = "refuse", "Fermati e avvisami"
    REPLACE = "replace", "Sostituiscile tutte con quelle del file"
    ADD = "add", "Tienile, e aggiungi quelle del file"


@dataclass(frozen=True)
class Imported:
    """What an import did: the points filled, how many carriers were added and replaced, and notes for the user."""

    points: list[Point]
    added: int
    replaced: int
    notes: list[str]


class _Names(Generic[T]):
    """The points or sources that the names in a file stand for."""

    def __init__(self, named: Iterable[tuple[str, T]]) -> None:
        self.exact: dict[str, set[T]] = defaultdict(set)
        self.loose: dict[str, str] = {}
        for name, row in named:
            self.exact[name_key(name)].add(row)
            self.loose[loose_key(name)] = name

    def find(self, name: str) -> T | None:
        found = self.exact.get(name_key(name), set())
        if len(found) > 1:
            raise InputError(f"{quoted(name)} è il nome di più sorgenti della campagna: usare il codice dell'impianto.")
        if not found and (alike := self.loose.get(loose_key(name))):
            raise InputError(
                f"{quoted(name)} differisce da {quoted(alike)}, già nella campagna, solo per spazi o accenti, "
                "o per la punteggiatura: scriverli uguali, oppure distinguerli chiaramente."
            )
        return next(iter(found), None)


@transaction.atomic
def import_narrowband(
    actor: User,
    campaign: Campaign,
    data: bytes | str,
    *,
    point: Point | None = None,
    place: Place | None = None,
    existing: Existing = Existing.REFUSE,
    headerless: bool = False,
    sheet: str | None = None,
    choices: TableChoices = NO_CHOICES,
) -> Imported:
    """Import a table of carriers into a campaign, all of them or none.

    `point` takes the rows of a file that names no points. With `place`, points that are new are created. A row
    with no factors takes those known for its carrier. The table is read with `choices`, or with the matching saved
    for its header.
    """
    campaign = steps.begin(actor, campaign)
    matching = ""
    if SavedMatching.objects.filter(kind=TableKind.NARROWBAND).exists():
        preview = preview_narrowband(data, headerless=headerless, sheet=sheet)
        choices, matching = with_saved(TableKind.NARROWBAND, preview, choices)
    table = read_narrowband(data, headerless=headerless, sheet=sheet, sources_optional=True, choices=choices)
    _require_few_names(table.rows)
    notes = list(table.notes)
    if choices:
        audit.record(
            actor, campaign, _("Scelte sulle colonne della banda stretta"), matching=matching, **choices.to_json()
        )
    problems: list[Problem] = []
    points = _points(actor, campaign, table.rows, point, place, problems, notes)
    sources = _sources(actor, campaign, table.rows, problems, notes)
    by_point: dict[Point, list[NarrowbandRow]] = defaultdict(list)
    readings: dict[NarrowbandRow, NarrowbandReading] = {}
    options = Agency.current().rule_options()
    for row in table.rows:
        if target := points.get(row.point):
            by_point[target].append(row)
            readings[row] = _reading(row, target, sources.get(row.source), options, problems)
            if target.near_field and not row.near_field:
                cause = (
                    f"il punto {quoted(target.name)} è in campo vicino: servono sia E sia H, e S non ha significato."
                )
                problems.append(Problem(cause, row.number))
    if problems:
        raise FormatError(sorted(problems, key=lambda problem: problem.row or 0))
    if any(row.power_w for row in table.rows):
        notes.append(_("La colonna «potenza» non è stata usata: le potenze si indicano nello stato di esercizio."))

    _remember(campaign, readings, replacing=Existing(existing) is Existing.REPLACE)

    replaced = 0
    for target, rows in by_point.items():
        replaced += _make_room(actor, target, rows, Existing(existing), notes)
        created = [readings[row] for row in rows]
        if twins := sorted({each.frequency_mhz for each in suspected_twins(map(narrowband_inputs, created))}):
            notes.append(campaign_notes.AT_POINT(points=[target.name], flag=campaign_notes.ENTERED_TWICE(mhz=twins)))
        NarrowbandReading.objects.bulk_create(created)
        kept = [[each.pk, each.source_id, *(getattr(each, name) for name in RECORDED)] for each in created]
        audit.record(actor, target, _("Importazione in banda stretta"), columns=["id", "source", *RECORDED], rows=kept)
    pass_on(actor, campaign, (each.source for each in readings.values() if each.has_own_scaling))
    notes += _remembered_notes(list(by_point), {each.pk for each in readings.values()})
    Campaign.objects.filter(pk=campaign.pk).touch()
    follow_carriers(campaign)
    if matching:
        notes.append(log_notes.MATCHING_APPLIED(name=quoted(matching)))
    return Imported(list(by_point), len(table.rows), replaced, notes)


def _reading(
    row: NarrowbandRow, point: Point, source: Source | None, options: RuleOptions, problems: list[Problem]
) -> NarrowbandReading:
    """A row as an unsaved reading, with the factors that the row itself gives."""
    reading = NarrowbandReading(point=point, source=source, **{name: getattr(row, name) for name in IMPORTED})
    if row.factors and not row.factors.names_only_the_system:
        for name, value in asdict(row.factors).items():
            setattr(reading, name, value)
        reading.scaling_basis = ScalingBasis.CHOSEN.value
        try:
            check_narrowband(reading, options, near_field=False)
            reading.clean_fields(exclude=["point", "source"])
        except (InputError, ValidationError) as error:
            problems.append(Problem(message_of(error), row.number))
    return reading


def _remember(campaign: Campaign, readings: dict[NarrowbandRow, NarrowbandReading], *, replacing: bool) -> None:
    """Give the new readings their carriers' extrapolations, while those that they replace can still be read."""
    memory = CarrierMemory(campaign, (each.source for each in readings.values()))
    for row, reading in readings.items():
        donor = memory.propose(reading, system=row.factors.scaling if row.factors else None)
        if replacing and donor and donor.point == reading.point and donor.has_own_scaling:
            reading.scaling_basis = ScalingBasis.CHOSEN.value


def _remembered_notes(points: list[Point], imported: set[int]) -> list[str]:
    """Say which carriers took an extrapolation that their rows did not give."""
    carriers: dict[tuple[str, str], set[float]] = defaultdict(set)
    remembered = NarrowbandReading.objects.filter(point__in=points).exclude(remembered_from="")
    for pk, scaling, origin, mhz in remembered.values_list("pk", "scaling", "remembered_from", "frequency_mhz"):
        if pk in imported:
            carriers[scaling, origin].add(mhz)
    message = _("Le portanti a %(mhz)s MHz sono estrapolate con i fattori %(system)s della %(origin)s: controllali.")
    return [
        message % {"mhz": frequencies(sorted(mhz)), "system": scaling.upper(), "origin": origin}
        for (scaling, origin), mhz in carriers.items()
    ]


def _require_few_names(rows: Sequence[NarrowbandRow]) -> None:
    """Before any is created, which takes a while."""
    if len({row.point for row in rows}) > MAX_POINTS or len({row.source for row in rows} - {""}) > MAX_SOURCES:
        message = _("La tabella supera il limite di %(points)s punti o di %(sources)s sorgenti per campagna.")
        raise InputError(message % {"points": MAX_POINTS, "sources": MAX_SOURCES})


def _points(
    actor: User,
    campaign: Campaign,
    rows: Sequence[NarrowbandRow],
    default: Point | None,
    place: Place | None,
    problems: list[Problem],
    notes: list[str],
) -> dict[str | None, Point]:
    stored = list(campaign.points.all())
    if default is not None and default not in stored:
        raise InputError(_("Il punto scelto non appartiene a questa campagna."))
    if all(row.point is None for row in rows):
        if default is None and len(stored) != 1:
            raise InputError(_("La tabella non ha la colonna «punto»: scegli il punto a cui si riferisce."))
        return {None: stored[stored.index(default) if default else 0]}
    names = _Names((each.name, each) for each in stored)
    found: dict[str | None, Point] = {}
    for name, number in _first_rows((row.point or "", row.number) for row in rows).items():
        try:
            point = names.find(name)
            if point is None and place is None:
                raise InputError(
                    f"la campagna non ha il punto {quoted(name)}: correggere il nome, oppure indicare il tipo di "
                    "luogo dei punti nuovi."
                )
        except InputError as error:
            problems.append(Problem(str(error), number, "punto"))
            continue
        if point is None:
            assert place is not None
            point = save_point(actor, Point(campaign=campaign, name=name, place=Place(place).value))
            notes.append(_("Creato il punto «%(name)s» (%(place)s).") % {"name": name, "place": Place(place).label})
        found[name] = point
    if default is not None and set(found.values()) != {default}:
        notes.append(_("Le righe sono andate ai punti indicati nella colonna «punto», non solo a quello scelto."))
    return found


def _sources(
    actor: User, campaign: Campaign, rows: Sequence[NarrowbandRow], problems: list[Problem], notes: list[str]
) -> dict[str, Source | None]:
    stored = list(campaign.sources.select_related("impianto"))
    codes = [(each.impianto.code, each) for each in stored if each.impianto and each.impianto.code]
    names = _Names([*((str(each), each) for each in stored), *codes])
    found: dict[str, Source | None] = {}
    new = []
    for name, number in _first_rows((row.source, row.number) for row in rows).items():
        if name_key(name) in UNATTRIBUTED_NAMES:
            found[name] = None
            continue
        try:
            found[name] = names.find(name)
        except InputError as error:
            problems.append(Problem(str(error), number, "sorgente"))
            continue
        if found[name] is None:
            found[name] = save_source(actor, Source(campaign=campaign, name=name))
            new.append(quoted(name))
    if new:
        message = _("Sorgenti nuove, non legate al catasto: %(names)s. Controllale in «Confronta con il catasto».")
        notes.append(message % {"names": ", ".join(new)})
    if None in found.values():
        notes.append(_("Alcune portanti non hanno sorgente: attribuiscile in «Confronta con il catasto»."))
    return found


def _first_rows(names: Iterable[tuple[str, int]]) -> dict[str, int]:
    first: dict[str, int] = {}
    for name, number in names:
        first.setdefault(name, number)
    return first


def _make_room(actor: User, point: Point, rows: list[NarrowbandRow], existing: Existing, notes: list[str]) -> int:
    """Deal with the carriers that the point already has, and return how many were deleted."""
    stored = list(point.narrowband.all())
    require_room(len(rows) + (0 if existing is Existing.REPLACE else len(stored)))
    if not stored:
        return 0
    if existing is Existing.REFUSE:
        message = _(
            "Il punto «%(name)s» ha già delle portanti (%(count)s), che si sommerebbero a queste: scegli se "
            "sostituirle o tenerle. Nulla è stato importato."
        )
        raise ConflictError(message % {"name": point.name, "count": len(stored)})
    if existing is Existing.ADD:
        cause = f"il punto {quoted(point.name)} ha già questa portante, con lo stesso valore: conterebbe due volte."
        if twice := [Problem(cause, row.number) for row in rows if any(same_values(row, each) for each in stored)]:
            raise FormatError(twice)
        return 0
    if any(each.scaling == Scaling.NONE or (each.has_own_scaling and each.source_id is None) for each in stored):
        message = _("Nel punto «%(name)s» l'estrapolazione di alcune portanti sostituite va indicata di nuovo.")
        notes.append(message % {"name": point.name})
    for reading in stored:
        audit.delete(actor, reading)
    return len(stored)
