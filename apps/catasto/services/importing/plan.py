"""What a register would add to the catasto, and how it differs from it. Nothing is stored here."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import prefetch_related_objects
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.audit import BATCH_ROWS
from apps.accounts.models import Comune, Gestore
from apps.catasto.models import Carrier, Configuration, Impianto, Site
from apps.catasto.rules.pattern_matches import JoinTally, WantedPattern, joined_values
from apps.catasto.selectors.completeness import LIVE_STATES, pattern_index
from apps.catasto.selectors.comune_check import ComuneCheck
from apps.catasto.selectors.restrictions import limits_of, prescriptions_of, restricted_sites
from apps.catasto.services.importing.comparison import RadioComparison
from apps.catasto.services.importing.configurations import Addition, RowCheck, addition_of
from apps.catasto.services.importing.differences import EditionDifference, changed, digest_of, gone
from apps.catasto.services.importing.names import NO_GESTORE, Comuni, Gestori, name_key
from apps.catasto.services.pattern_joins import GapFill, in_batches
from apps.catasto.services.places import SAME_SPOT_M, neutral_name
from apps.catasto.snapshots.import_options import Options
from apps.compliance.errors import InputError
from apps.compliance.pattern_checks import GAIN_TOLERANCE_DB
from apps.formats.geo.coordinates import distance_m
from apps.formats.readers.register import Entry, Register
from apps.formats.values.text import fold

MOST_UNMATCHED = 200
PREVIEW_ROWS = 20
_CELL_DEG = 0.001  # over 70 m everywhere in Italy, so a spot's neighbours are in the nine cells around it


@dataclass
class ImportPlan:
    """What importing a register would add, complete and reject, as unsaved rows.

    `planned` are second configurations of `new` impianti. `listed` are the stored impianti that the register has, each
    with its digest unless it differs. `edition_of` is the first edition of the stored register that this one follows.
    """

    register: Register
    new: list[Addition] = field(default_factory=list)
    completed: list[Addition] = field(default_factory=list)
    known: int = 0
    rejected: dict[int, str] = field(default_factory=dict)
    warnings: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    unbounded: int = 0
    """How many new sites are in a comune whose boundary is not loaded."""
    planned: list[Addition] = field(default_factory=list)
    fills: list[GapFill] = field(default_factory=list)
    differences: list[EditionDifference] = field(default_factory=list)
    listed: list[tuple[Impianto, str | None]] = field(default_factory=list)
    edition_of: int | None = None
    joins: JoinTally = field(default_factory=JoinTally)

    def impianti(self) -> list[Impianto]:
        return [addition.configuration.impianto for addition in self.new]

    def new_sites(self) -> list[Site]:
        return list({id(each.site): each.site for each in self.impianti() if each.site.pk is None}.values())

    def joined_sites(self) -> list[Site]:
        """The stored sites that gain an impianto."""
        return list({each.site.pk: each.site for each in self.impianti() if each.site.pk}.values())

    def accepted(self, chosen: Iterable[str]) -> list[EditionDifference]:
        """The differences that can be stored, among those chosen by their key or by their kind."""
        keys = set(chosen)
        return [each for each in self.differences if not each.blocked and keys & {each.key, each.kind}]

    def report(self) -> dict[str, Any]:
        """What the user is shown, before or after storing. Take it before: it tells new rows from stored ones."""
        sites = self.new_sites()
        comuni = Counter(str(site.comune) for site in sites if not site.comune.istat_code)
        gestori = Counter(each.gestore.name for each in self.impianti() if each.gestore.pk is None)
        unchecked = _("Siti il cui comune, per mancanza dei confini, è confrontato solo con i siti già noti: %s.")
        return {
            "new_impianti": len(self.new),
            "new_sites": len(sites),
            "known": self.known,
            "completed": len({each.configuration.pk for each in self.completed} | {fill[0] for fill in self.fills}),
            "without_radio": sum(not addition.entry.complete for addition in self.new),
            "states": dict(Counter(str(addition.configuration.state) for addition in self.new)),
            "with_power_class": sum(bool(addition.configuration.power_class) for addition in self.new),
            "joined_carriers": self.joins.joined,
            "unmatched": self.joins.unmatched()[:MOST_UNMATCHED],
            "differences": [each.line() for each in self.differences],
            "epsg": self.register.epsg,
            "epsg_assumed": self.register.epsg_assumed,
            "notes": [*self.register.notes, *([unchecked % self.unbounded] if self.unbounded else [])],
            "provisional_comuni": [{"name": name, "count": count} for name, count in comuni.most_common()],
            "new_gestori": [{"name": name, "count": count} for name, count in gestori.most_common()],
            "rejected": [{"row": row, "reason": reason} for row, reason in sorted(self.rejected.items())],
            "warnings": [{"text": text, "rows": rows} for text, rows in self.warnings.items()],
            "first": [_line(addition) for addition in self.new[:PREVIEW_ROWS]],
        }


def _line(addition: Addition) -> dict[str, Any]:
    entry, impianto = addition.entry, addition.configuration.impianto
    named = {"name": impianto.name, "gestore": impianto.gestore.name, "comune": str(impianto.site.comune)}
    return {"row": entry.rows[0], **named, "latitude": entry.latitude, "longitude": entry.longitude}


class _Spots:
    """Sites by position."""

    def __init__(self) -> None:
        self.cells: dict[tuple[int, int], list[Site]] = defaultdict(list)

    def add(self, site: Site) -> None:
        self.cells[int(site.latitude / _CELL_DEG), int(site.longitude / _CELL_DEG)].append(site)

    def at(self, entry: Entry) -> Site | None:
        row, column = int(entry.latitude / _CELL_DEG), int(entry.longitude / _CELL_DEG)
        near = (site for up in (-1, 0, 1) for by in (-1, 0, 1) for site in self.cells.get((row + up, column + by), ()))
        nearest = min(near, key=lambda site: _apart_m(site, entry), default=None)
        return nearest if nearest and _apart_m(nearest, entry) <= SAME_SPOT_M else None


def _apart_m(site: Site, entry: Entry) -> float:
    return distance_m(site.latitude, site.longitude, entry.latitude, entry.longitude)


class _Planner:
    def __init__(self, register: Register, options: Options) -> None:
        self.plan = ImportPlan(register, rejected={each.row: each.reason for each in register.rejected})
        self.comuni, self.gestori = Comuni(options), Gestori(options)
        self.check = ComuneCheck(many=True)
        self.sites = Site.objects.only("name", "latitude", "longitude", "comune").in_bulk()
        self.spots = _Spots()
        for site in self.sites.values():
            self.spots.add(site)
        self.unnamed = Gestore.objects.filter(name=NO_GESTORE).values_list("pk", flat=True).first()
        self.by_key: dict[str, list[Impianto]] = defaultdict(list)
        self.by_site: dict[int, list[Impianto]] = defaultdict(list)
        keys = {entry.key for entry in register.entries}
        self.stored = list(Impianto.objects.order_by("pk").prefetch_related("gestore"))
        for impianto in self.stored:
            impianto.site = self.sites[impianto.site_id]
            self.by_key[impianto.import_key].append(impianto)
            if impianto.import_key not in keys:
                self.by_site[impianto.site_id].append(impianto)
        self.restricted, self.today = restricted_sites(), timezone.localdate()
        self.rows, self.patterns = RowCheck(), pattern_index()
        self.matched: list[tuple[Entry, Impianto]] = []

    def take(self, entry: Entry) -> None:
        gestore = self.gestori.find(entry.gestore)
        if stored := self._stored(entry, gestore):
            self.matched.append((entry, stored))
        else:
            self._attempt(entry, self._add, gestore)

    def _attempt(self, entry: Entry, step: Callable[..., list[str]], *arguments: Any) -> None:
        try:
            warnings = step(entry, *arguments)
        except InputError as error:
            self.plan.rejected.update(dict.fromkeys(entry.rows, str(error)))
            return
        for warning in dict.fromkeys(warnings):
            self.plan.warnings[warning].append(entry.rows[0])

    def _stored(self, entry: Entry, gestore: Gestore) -> Impianto | None:
        """The impianto imported under the same key; or, entered otherwise, the gestore's namesake on that spot."""
        site, name, code = self.spots.at(entry), name_key(entry.name), name_key(entry.code)
        for impianto in self.by_key.get(entry.key, ()):
            # Two registers may number their impianti alike: the key alone does not settle it.
            alike = _apart_m(impianto.site, entry) <= SAME_SPOT_M or name_key(impianto.name) == name
            if alike and (
                entry.gestore or not self.gestori.default or impianto.gestore_id in (gestore.pk, self.unnamed)
            ):
                return impianto
        others = self.by_site.get(site.pk, []) if site else []
        for impianto in others:
            same = name_key(impianto.code) == code if code and impianto.code else name_key(impianto.name) == name
            if same and impianto.gestore_id in (gestore.pk, self.unnamed):
                others.remove(impianto)
                return impianto
        return None

    def compare(self, matched: Sequence[tuple[Entry, Impianto]]) -> None:
        """Set some entries against their stored impianti. What the register had already said is not looked at again."""
        live = _live([impianto for _entry, impianto in matched])
        digests = [digest_of(entry) for entry, _impianto in matched]
        news = [each for (_entry, each), digest in zip(matched, digests, strict=True) if digest != each.register_digest]
        prefetch_related_objects([row for each in news for row in live[each.pk]], "antennas__carriers")
        for (entry, impianto), digest in zip(matched, digests, strict=True):
            self._attempt(entry, self._compare, impianto, live[impianto.pk], digest)

    def _compare(self, entry: Entry, stored: Impianto, live: list[Configuration], digest: str) -> list[str]:
        warnings, is_on_air = [], any(each.state == Configuration.State.ACTIVE for each in live)
        is_taken_in = digest == stored.register_digest
        if _apart_m(stored.site, entry) > SAME_SPOT_M:
            warnings.append(_("L'impianto è già nel catasto, ma in un'altra posizione: non è stato spostato."))
        elif not is_on_air and entry.state is None and (live or is_taken_in):
            warnings.append(_("L'impianto è già nel catasto, dove non risulta attivo: non è stato cambiato."))
        if warnings or is_taken_in:
            self.plan.known += 1
            self.plan.listed.append((stored, None))
            return warnings
        found = changed(self._listed(entry, stored), live, restricted=stored.site_id in self.restricted)
        if found.lines:
            self.plan.differences.append(found)
        for addition in found.added:
            self._join(addition, JoinTally())
        before = len(self.plan.completed) + len(self.plan.fills)
        for configuration, listed, result in found.alike:
            warnings += self._complete(configuration, listed, result)
        self.plan.known += before == len(self.plan.completed) + len(self.plan.fills)
        self.plan.listed.append((stored, None if found.lines else digest))
        return warnings

    def _complete(self, stored: Configuration, listed: Addition, result: RadioComparison) -> list[str]:
        """Plan to fill the gaps of a stored configuration with what the register now has."""
        is_first = bool(listed.radio.antennas) and not stored.antennas.all()
        if stored.frozen or not (is_first or result.fills):
            return []
        if stored.impianto.site_id in self.restricted:
            standing: list[Any] = [
                prescriptions_of(stored.impianto),
                *([] if is_first else [limits_of(stored.impianto)]),
            ]
            if any(rows.filter(lifted_on=None).exists() for rows in standing):
                return [
                    _("L'impianto ha prescrizioni o limitazioni: i suoi dati radio vanno inseriti nella sua scheda.")
                ]
        fills, warnings = result.fills, []
        if is_first:
            self.plan.completed.append(Addition(listed.entry, stored, listed.radio))
            warnings = listed.radio.warnings + self._join(listed, self.plan.joins)
        for antenna in stored.antennas.all():
            for carrier in antenna.carriers.all():
                for row in (antenna, carrier):
                    vars(row).update(fills.get(row, {}))
                if values := self._pattern_values(carrier, stored.impianto, self.plan.joins, warnings):
                    fills.setdefault(carrier, {}).update(values)
        self.plan.fills += (GapFill(stored.pk, type(row), row.pk, values) for row, values in fills.items())
        return warnings

    def _listed(self, entry: Entry, impianto: Impianto) -> list[Addition]:
        listed = [addition_of(each, impianto, self.today) for each in (entry, entry.planned) if each]
        for each in listed:
            self.rows.require_valid(each.configuration, *each.radio.antennas, *each.radio.carriers)
        return listed

    def _join(self, listed: Addition, tally: JoinTally) -> list[str]:
        """Give the unsaved carriers their patterns."""
        warnings: list[str] = []
        impianto, radio = listed.configuration.impianto, listed.radio
        if listed.configuration.state not in LIVE_STATES:
            tally = JoinTally()
        for carrier in radio.carriers:
            vars(carrier).update(self._pattern_values(carrier, impianto, tally, warnings))
        if len(radio.carriers) < len(listed.entry.radio):
            tally.lacking.add(id(impianto))
        return warnings

    def _pattern_values(
        self, carrier: Carrier, impianto: Impianto, tally: JoinTally, warnings: list[str]
    ) -> dict[str, Any]:
        antenna = carrier.antenna
        if None in (antenna.height_m, antenna.azimuth_deg, carrier.power_w or carrier.erp_w):
            tally.lacking.add(id(impianto))
        if carrier.pattern_id:
            return {}
        wanted = WantedPattern(carrier.pattern_file, antenna.model, carrier.frequency_mhz, carrier.electrical_tilt_deg)
        match = self.patterns.find(wanted, impianto.gestore.pk)
        tally.count(id(impianto), wanted, match)
        if match.pattern is None:
            return {}
        stated_dbi, own_dbi = carrier.gain_dbi, match.pattern.gain_dbi
        if stated_dbi is not None and own_dbi is not None and stated_dbi < own_dbi - GAIN_TOLERANCE_DB:
            warnings.append(_("Il guadagno del file, che resta valido, è minore di quello del diagramma: è in dBd?"))
        return joined_values(match.pattern, stated_dbi, carrier.power_w, carrier.erp_w)

    def find_gone(self, is_edition: bool | None) -> None:
        """List the impianti that are missing from a later edition of their register. A rejected row is not missing."""
        members = [each for each in self.stored if each.register_id or each.import_key]
        seen = {impianto.pk for _entry, impianto in self.matched}
        found = Counter(each.register_id for each in members if each.pk in seen)
        if is_edition is False or not found:
            return
        live = set(Configuration.objects.filter(state__in=LIVE_STATES).values_list("impianto", flat=True))
        missing = [each for each in members if each.pk in live and each.pk not in seen]
        absent = Counter(each.register_id for each in missing)
        followed = [register for register, count in found.most_common() if is_edition or count >= absent[register]]
        self.plan.edition_of = next(filter(None, followed), None)
        unread = self.plan.register.rejected_names
        missing = [each for each in missing if each.register_id in followed]
        for batch in in_batches([each for each in missing if not unread & {fold(each.name), fold(each.code)}]):
            rows = _live(batch)
            self.plan.differences += (
                gone(each, rows[each.pk], restricted=each.site_id in self.restricted) for each in batch
            )

    def _add(self, entry: Entry, gestore: Gestore) -> list[str]:
        shared = self.spots.at(entry)
        site = shared or _site(entry, self.comuni.find(entry.comune, entry.province))
        impianto = Impianto(site=site, gestore=gestore, name=entry.name, code=entry.code, import_key=entry.key)
        impianto.service, impianto.technologies = entry.service or "", entry.technology[:255]
        impianto.register_digest = digest_of(entry)
        self.rows.require_valid(impianto, *([] if shared else [site]))
        listed = self._listed(entry, impianto)
        warnings = list(entry.warnings)
        for each in listed:
            warnings += each.radio.warnings + self._join(each, self.plan.joins)
        if shared is None:
            self.spots.add(site)
            if self.check.contradiction(site.comune, site.latitude, site.longitude):
                warnings.append(_("Le coordinate non sembrano cadere nel comune indicato: controlla l'uno e le altre."))
            self.plan.unbounded += bool(self.check.unchecked(site.comune))
        elif shared.pk is None:
            shared.address = shared.address or entry.address
            shared.name = neutral_name(shared)
            if entry.comune and self.comuni.find(entry.comune, entry.province) is not shared.comune:
                warnings.append(_("Un'altra riga pone lo stesso sito in un altro comune: vale la prima."))
        self.plan.new.append(listed[0])
        self.plan.planned += listed[1:]
        return warnings


def _site(entry: Entry, comune: Comune) -> Site:
    site = Site(name=entry.name, comune=comune, address=entry.address, ground_altitude_m=entry.altitude_m)
    site.filed_north, site.filed_east, site.filed_epsg = entry.north, entry.east, entry.epsg
    site.latitude, site.longitude = entry.latitude, entry.longitude
    return site


def _live(impianti: Sequence[Impianto]) -> dict[int, list[Configuration]]:
    """Each impianto's configurations that are on air or planned, the latest first."""
    by_pk = {each.pk: each for each in impianti}
    live = defaultdict(list)
    for row in Configuration.objects.filter(impianto__in=by_pk, state__in=LIVE_STATES):
        row.impianto = by_pk[row.impianto_id]
        live[row.impianto_id].append(row)
    return live


def plan_import(
    register: Register, options: Options, progress: Callable[[float], None] = lambda share: None
) -> ImportPlan:
    """Compare a register with the catasto and plan its import. Nothing is stored. `progress` is told the share done."""
    planner = _Planner(register, options)
    for count, entry in enumerate(register.entries):
        if count % BATCH_ROWS == 0:
            progress((count - len(planner.matched)) / len(register.entries))
        planner.take(entry)
    left = len(planner.matched)
    for batch in in_batches(planner.matched):
        progress(1 - left / len(register.entries))
        planner.compare(batch)
        left -= len(batch)
    planner.find_gone(options.edition)
    return planner.plan
