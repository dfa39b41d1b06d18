"""What a register would add to the catasto. Nothing is stored here, and nothing stored is ever overwritten."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Comune, Gestore
from apps.catasto.models import Antenna, Configuration, Impianto, Site
from apps.catasto.selectors.comune_check import ComuneCheck
from apps.catasto.selectors.restrictions import prescriptions_of, restricted_sites
from apps.catasto.services.guards import EARLIEST_DAY
from apps.catasto.services.importing.names import NO_GESTORE, Comuni, Gestori, name_key
from apps.catasto.services.importing.radio import Radio, radio_of
from apps.catasto.services.places import SAME_SPOT_M, neutral_name
from apps.catasto.snapshots.import_options import Options
from apps.compliance.errors import InputError
from apps.formats.geo.coordinates import distance_m
from apps.formats.readers.register import Entry, Register
from apps.formats.values.dates import format_date

PREVIEW_ROWS = 20
_CELL_DEG = 0.001  # over 70 m everywhere in Italy, so a spot's neighbours are in the nine cells around it


@dataclass
class Addition:
    """A new impianto; or a stored one with no radio data, which the register now has."""

    entry: Entry
    configuration: Configuration
    radio: Radio


@dataclass
class ImportPlan:
    """What importing a register would add, complete and reject, as unsaved rows."""

    register: Register
    new: list[Addition] = field(default_factory=list)
    completed: list[Addition] = field(default_factory=list)
    known: int = 0
    rejected: dict[int, str] = field(default_factory=dict)
    warnings: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    unbounded: int = 0
    """How many new sites are in a comune whose boundary is not loaded."""

    def impianti(self) -> list[Impianto]:
        return [addition.configuration.impianto for addition in self.new]

    def new_sites(self) -> list[Site]:
        return list({id(each.site): each.site for each in self.impianti() if each.site.pk is None}.values())

    def joined_sites(self) -> list[Site]:
        """The stored sites that gain an impianto."""
        return list({each.site.pk: each.site for each in self.impianti() if each.site.pk}.values())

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
            "completed": len(self.completed),
            "without_radio": sum(not addition.entry.complete for addition in self.new),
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
        for impianto in Impianto.objects.order_by("pk"):
            impianto.site = self.sites[impianto.site_id]
            self.by_key[impianto.import_key].append(impianto)
            if impianto.import_key not in keys:
                self.by_site[impianto.site_id].append(impianto)
        active: Any = Configuration.objects.filter(state=Configuration.State.ACTIVE).with_power()
        described = models.Exists(Antenna.objects.filter(configuration=models.OuterRef("pk")))
        self.restricted = restricted_sites()
        self.active = {each.impianto_id: each for each in active.annotate(described=described)}

    def take(self, entry: Entry) -> None:
        gestore = self.gestori.find(entry.gestore)
        try:
            stored = self._stored(entry, gestore)
            warnings = self._compare(entry, stored) if stored else self._add(entry, gestore)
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
            if same and impianto.gestore_id == gestore.pk:
                others.remove(impianto)
                return impianto
        return None

    def _compare(self, entry: Entry, stored: Impianto) -> list[str]:
        if _apart_m(stored.site, entry) > SAME_SPOT_M:
            self.plan.known += 1
            return [_("L'impianto è già nel catasto, ma in un'altra posizione: non è stato spostato.")]
        radio, configuration = radio_of(entry, stored.site), self.active.get(stored.pk)
        if configuration is None:
            self.plan.known += 1
            return [_("L'impianto è già nel catasto, dove non risulta attivo: non è stato cambiato.")]
        stated_w, stored_w = radio.total_power_w, configuration.power_w
        differs = stated_w is not None and stored_w is not None and not math.isclose(stated_w, stored_w, rel_tol=1e-3)
        if radio.antennas and not (configuration.described or configuration.frozen or differs):
            if stored.site_id in self.restricted and prescriptions_of(stored).filter(lifted_on=None).exists():
                self.plan.known += 1
                return [_("L'impianto ha delle prescrizioni: i suoi dati radio vanno inseriti nella sua scheda.")]
            _validate(*radio.antennas, *radio.carriers)
            self.plan.completed.append(Addition(entry, configuration, radio))
            return radio.warnings
        self.plan.known += 1
        return [_("L'impianto è già nel catasto con un'altra potenza: vale quella del catasto.")] if differs else []

    def _add(self, entry: Entry, gestore: Gestore) -> list[str]:
        shared = self.spots.at(entry)
        site = shared or _site(entry, self.comuni.find(entry.comune, entry.province))
        impianto = Impianto(site=site, gestore=gestore, name=entry.name, code=entry.code, import_key=entry.key)
        impianto.service, impianto.technologies = entry.service or "", entry.technology[:255]
        radio = radio_of(entry, site)
        configuration = Configuration(impianto=impianto, state=Configuration.State.ACTIVE)
        configuration.reference, configuration.declared_power_w = entry.authorisation, radio.declared_power_w
        warnings = [*entry.warnings, *radio.warnings]
        if (day := entry.authorisation_date) and not EARLIEST_DAY <= day <= timezone.localdate():
            warnings.append(_("La data dell'autorizzazione è impossibile: resta solo come testo, nel titolo."))
            configuration.reference = f"{entry.authorisation} ({format_date(day)})".strip()
        else:
            configuration.authorised_on = day
        _validate(impianto, configuration, *radio.antennas, *radio.carriers, *([] if shared else [site]))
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
        self.plan.new.append(Addition(entry, configuration, radio))
        return warnings


def _site(entry: Entry, comune: Comune) -> Site:
    site = Site(name=entry.name, comune=comune, address=entry.address, ground_altitude_m=entry.altitude_m)
    site.filed_north, site.filed_east, site.filed_epsg = entry.north, entry.east, entry.epsg
    site.latitude, site.longitude = entry.latitude, entry.longitude
    return site


def _validate(*rows: models.Model) -> None:
    if causes := list(dict.fromkeys(cause for row in rows for cause in _faults(row))):
        raise InputError(" ".join(causes))


def _faults(row: Any) -> Iterator[str]:
    try:
        row.clean_fields(exclude=[each.name for each in row._meta.fields if each.is_relation or not each.editable])
    except ValidationError as error:
        for name, messages in error.message_dict.items():
            yield f"«{row._meta.get_field(name).verbose_name}»: {' '.join(messages)}"


def plan_import(register: Register, options: Options) -> ImportPlan:
    """Compare a register with the catasto and plan its import. Nothing is stored."""
    planner = _Planner(register, options)
    for entry in register.entries:
        planner.take(entry)
    return planner.plan
