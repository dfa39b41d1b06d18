"""What each kind of filing must hold, when the law allows it, and which kind the data suggest.

The articles are those of D.Lgs. 259/2003. A condition that the data cannot show to hold counts as not met.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from django.utils.translation import gettext as _

from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec, antenna_name
from apps.compliance.law.verdicts import above
from apps.compliance.power import assessed_power_w
from apps.dossiers.rules.procedures import Procedure
from apps.formats.values.numbers import format_number

SCIA_POWER_W = 20.0  # art. 44 c. 3
LINK_POWER_W, LINK_AREA_M2 = 10.0, 0.5  # art. 45 c. 4-bis
RISE_M, ADDED_AREA_M2 = 1.0, 1.5  # art. 46
TEMPORARY_DAYS, OBJECTION_DAYS, BRIEF_DAYS = 120, 30, 7  # art. 47
LINK_SERVICES = ("link", "mobile", "other")


@dataclass(frozen=True)
class Works:
    """What a filing would do, as far as its kind depends on it. Both specs are resolved.

    `before` is what the impianto has a lasting title for, if it has one. `neighbours` are the other impianti on air at
    the site, and `beside_fm` says that one of them transmits in FM.
    """

    service: str
    spec: RadioSpec
    filed_on: date
    before: RadioSpec | None = None
    neighbours: int = 0
    beside_fm: bool = False
    radiating_area_m2: float | None = None
    added_area_m2: float | None = None
    starts_on: date | None = None
    ends_on: date | None = None


Condition = Callable[[Works], Iterator[str]]


@dataclass(frozen=True)
class Requirements:
    """What one kind of filing asks for.

    A `light` one has no map and no list of homes. `asks` names its own fields of a draft. `stay` is the longest that
    a temporary impianto may remain after its first day.
    """

    conditions: tuple[Condition, ...] = ()
    light: bool = False
    asks: tuple[str, ...] = ()
    stay: timedelta | None = None


def _power_at_most(limit_w: float) -> Condition:
    def condition(works: Works) -> Iterator[str]:
        """Rows with one place and direction are one antenna, described band by band."""
        names: dict[tuple[float | None, ...], str] = {}
        carriers: dict[tuple[float | None, ...], list[CarrierSpec]] = defaultdict(list)
        for index, antenna in enumerate(works.spec.antennas):
            pose: tuple[float | None, ...]
            pose = ((antenna.azimuth_deg or 0.0) % 360, antenna.height_m, antenna.east_m, antenna.north_m)
            names.setdefault(pose, antenna_name(antenna, index))
            carriers[pose] += antenna.carriers
        for pose, name in names.items():
            if above(power_w := assessed_power_w(carriers[pose]), limit_w):
                figures = {"power": _over(power_w, limit_w), "limit": format_number(limit_w)}
                yield _("%(name)s: la potenza è di %(power)s W, oltre i %(limit)s W.") % {"name": name, **figures}

    return condition


def _over(value: float, limit: float) -> str:
    """A value above a limit, with the few decimals that show it to be."""
    return format_number(next((each for places in (2, 4) if (each := round(value, places)) > limit), value))


def _link_or_access(works: Works) -> Iterator[str]:
    if works.service and works.service not in LINK_SERVICES:
        yield _("Vale solo per ponti radio e per impianti di accesso a reti pubbliche.")


def _small_surface(works: Works) -> Iterator[str]:
    if (area_m2 := works.radiating_area_m2) is None:
        if any(above((each.size_m or 0.0) ** 2, LINK_AREA_M2) for each in works.spec.antennas):
            yield _("Non è indicata la superficie radiante, che per le dimensioni dell'antenna può superare 0,5 m².")
    elif above(area_m2, LINK_AREA_M2):
        yield _("La superficie radiante è di %s m², oltre 0,5 m².") % _over(area_m2, LINK_AREA_M2)


def _on_existing_structure(works: Works) -> Iterator[str]:
    if works.before is None and not works.neighbours:
        yield _("In questa posizione il catasto non ha impianti in esercizio.")


def _is_dab_on_fm(works: Works) -> bool:
    return works.beside_fm and {each.technology for each in works.spec.carriers()} == {"dab"}


def _has_title(works: Works) -> Iterator[str]:
    if works.before is None:
        yield _("Vale solo per un impianto che ha già un titolo, e non temporaneo.")


def _small_variation(works: Works) -> Iterator[str]:
    if works.before is None and not _is_dab_on_fm(works):
        yield _("Vale solo per un impianto che ha già un titolo, o per un DAB su una struttura FM in esercizio.")
        return
    if works.before is not None:  # A DAB's height is set against others' antennas, and so only by the agency.
        yield from _rises(works.before, works.spec)
    if (area_m2 := works.added_area_m2) is None:
        old = [(each.model, each.size_m) for each in works.before.antennas] if works.before else []
        new = [(each.model, each.size_m) for each in works.spec.antennas]
        if any(new.count(each) > old.count(each) for each in new):
            yield _("Le antenne cambiano, ma non è indicato di quanto aumenta la sagoma.")
    elif above(area_m2, ADDED_AREA_M2):
        yield _("La sagoma aumenta di %s m², oltre 1,5 m².") % _over(area_m2, ADDED_AREA_M2)


def _rises(before: RadioSpec, after: RadioSpec) -> Iterator[str]:
    """An antenna is set against the one of its name or, failing that, against the highest that there was."""
    heights_m = [each.height_m for each in before.antennas if each.height_m is not None]
    if not heights_m:
        yield _("Il catasto non ha le altezze attuali: non si può verificare che aumentino di 1 m al massimo.")
        return
    named = {each.label: each.height_m for each in before.antennas if each.label and each.height_m is not None}
    for index, antenna in enumerate(after.antennas):
        rise_m = round((antenna.height_m or 0.0) - named.get(antenna.label, max(heights_m)), 6)
        if rise_m > RISE_M:
            values = {"name": antenna_name(antenna, index), "rise": _over(rise_m, RISE_M)}
            yield _("%(name)s: l'altezza aumenta di %(rise)s m, oltre 1 m.") % values


def _mobile(works: Works) -> Iterator[str]:
    if works.service and works.service != "mobile":
        yield _("Vale solo per la telefonia mobile.")


def _removed_in_time(works: Works) -> Iterator[str]:
    placed_on = works.starts_on or works.filed_on + timedelta(OBJECTION_DAYS)
    if works.ends_on and (days := (works.ends_on - placed_on).days) > TEMPORARY_DAYS:
        yield _("L'impianto è rimosso %s giorni dopo la collocazione, oltre i 120.") % days


def _on_air_briefly(works: Works) -> Iterator[str]:
    if works.ends_on and (days := (works.ends_on - (works.starts_on or works.filed_on)).days + 1) > BRIEF_DAYS:
        yield _("L'impianto resta in esercizio %s giorni, oltre i 7.") % days


def _hardware(antenna: AntennaSpec) -> tuple[object, ...]:
    """All of an antenna that more power leaves as it is."""
    bands = {(each.frequency_mhz, each.pattern_id, each.gain_dbi) for each in antenna.carriers}
    return replace(antenna, label="", carriers=()), frozenset(bands)


def _is_same_hardware(before: RadioSpec, after: RadioSpec) -> bool:
    old, new = ([_hardware(each) for each in spec.antennas] for spec in (before, after))
    return len(old) == len(new) and all(old.count(each) == new.count(each) for each in new)


def _no_physical_change(works: Works) -> Iterator[str]:
    if works.before is not None and not _is_same_hardware(works.before, works.spec):
        yield _("Oltre alla potenza cambiano le antenne, le loro bande o il loro puntamento.")


_PERIOD = ("starts_on", "ends_on")
REQUIREMENTS: dict[str, Requirements] = {
    Procedure.ISTANZA: Requirements(),
    Procedure.SCIA_20W: Requirements((_power_at_most(SCIA_POWER_W),)),
    Procedure.SCIA: Requirements((_on_existing_structure,)),
    Procedure.AUTOCERTIFICAZIONE: Requirements(
        (_link_or_access, _power_at_most(LINK_POWER_W), _small_surface), True, ("radiating_area_m2",)
    ),
    Procedure.VARIAZIONE: Requirements((_small_variation,), True, ("added_area_m2",)),
    Procedure.TEMPORANEO: Requirements((_mobile, _removed_in_time), True, _PERIOD, timedelta(TEMPORARY_DAYS)),
    Procedure.TEMPORANEO_7_GIORNI: Requirements((_mobile, _on_air_briefly), True, _PERIOD, timedelta(BRIEF_DAYS - 1)),
    Procedure.INCREMENTO: Requirements((_mobile, _has_title, _no_physical_change), True),
}
OWN_FIELDS = ("radiating_area_m2", "added_area_m2", *_PERIOD)
TEMPORARY = tuple(procedure for procedure, each in REQUIREMENTS.items() if each.stay)


def unmet(procedure: str, works: Works) -> list[str]:
    """The conditions of this kind of filing that the works do not meet, as sentences."""
    return [text for condition in REQUIREMENTS[procedure].conditions for text in condition(works)]


def proposed(works: Works) -> Procedure:
    """The kind under which such works are normally filed.

    More power on an existing impianto is proposed as a SCIA, which gets a parere, even where a notice would do.
    """
    before, usual = works.before, []
    if works.ends_on and before is None:
        usual += [Procedure.TEMPORANEO_7_GIORNI, Procedure.TEMPORANEO]
    if works.service == "link" or works.radiating_area_m2 is not None:
        usual.append(Procedure.AUTOCERTIFICAZIONE)
    if before and not above(assessed_power_w(works.spec.carriers()), assessed_power_w(before.carriers())):
        usual.append(Procedure.VARIAZIONE)
    usual += [Procedure.SCIA, Procedure.SCIA_20W, Procedure.ISTANZA]
    return next(each for each in usual if not unmet(each, works))


def last_day(procedure: str, ends_on: date | None, first_day: date) -> date | None:
    """A temporary impianto's last day: the one declared, or else the latest that the law allows. None for any other."""
    stay = REQUIREMENTS[procedure].stay
    return None if stay is None else ends_on or first_day + stay
