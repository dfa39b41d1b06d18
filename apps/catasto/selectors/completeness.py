"""How complete the catasto's radio data are, and which carriers still wait for a pattern."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import Count, Exists, ExpressionWrapper, OuterRef, Q, QuerySet
from django.db.models.fields import BooleanField
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from apps.catasto.models import Antenna, AntennaPattern, Carrier, Configuration, Impianto, PowerLimit
from apps.catasto.rules.pattern_matches import JoinTally, LibraryPattern, PatternIndex, PatternMatch, WantedPattern

State = Configuration.State
LIVE_STATES = (State.ACTIVE, State.AUTHORISED, State.PROPOSED)
MOST_LISTED = 10

_NO_POWER = Q(carriers__isnull=False, carriers__power_w=None, carriers__erp_w=None)
_GAPS = {
    "carriers": (_("Mancano le frequenze"), Q(carriers=None)),
    "height": (_("Manca l'altezza dal suolo"), Q(height_m=None)),
    "azimuth": (_("Manca l'azimut"), Q(azimuth_deg=None)),
    "power": (_("Manca la potenza"), _NO_POWER),
    "pattern": (_("Manca il diagramma"), Q(carriers__isnull=False, carriers__pattern=None)),
    "gain": (_("Manca il guadagno"), Q(carriers__pattern__isnull=False, carriers__gain_dbi=None)),
}


class UnjoinedCarrier(NamedTuple):
    """A stored carrier with no pattern."""

    pk: int
    configuration_id: int
    impianto_id: int
    gestore_id: int
    gain_dbi: float | None
    power_w: float | None
    erp_w: float | None
    wanted: WantedPattern


def library_patterns(patterns: QuerySet[AntennaPattern]) -> list[LibraryPattern]:
    """These patterns as a join needs them, without their cuts."""
    is_ready = ExpressionWrapper(Q(data__isnull=False, misread=""), BooleanField())
    named = ("pk", "gestore", "name", "filename", "origin", "model", "frequency_mhz", "electrical_tilt_deg", "gain_dbi")
    rows = patterns.order_by("pk").values_list(*named, is_ready, "sha256", "member", "reading")
    return [LibraryPattern._make((*row[:-3], row[-3:])) for row in rows]


def pattern_index() -> PatternIndex:
    """The whole library, ready for look-ups."""
    return PatternIndex(library_patterns(AntennaPattern.objects.all()))


def unjoined_carriers() -> Iterator[tuple[UnjoinedCarrier, PatternMatch]]:
    """Each carrier that may be given a pattern, with what the library has for it.

    Left out are those that a dossier filed, and those whose gain would change the watts that a power limit allows.
    """
    index, owner = pattern_index(), "antenna__configuration"
    limited = PowerLimit.objects.filter(lifted_on=None).values("configuration")
    rows = Carrier.objects.filter(pattern=None, **{f"{owner}__state__in": LIVE_STATES, f"{owner}__frozen": False})
    rows = rows.exclude(gain_dbi=None, erp_w__isnull=False, **{f"{owner}__in": limited})
    ids = ("pk", owner, f"{owner}__impianto", f"{owner}__impianto__gestore")
    wanted = ("pattern_file", "antenna__model", "frequency_mhz", "electrical_tilt_deg")
    for row in rows.order_by().values_list(*ids, "gain_dbi", "power_w", "erp_w", *wanted).iterator(5000):
        carrier = UnjoinedCarrier._make((*row[:-4], WantedPattern(*row[-4:])))
        yield carrier, index.find(carrier.wanted, carrier.gestore_id)


def _tally(lacking: set[int]) -> JoinTally:
    tally = JoinTally(lacking=lacking)
    for carrier, match in unjoined_carriers():
        tally.count(carrier.impianto_id, carrier.wanted, match)
    return tally


def waiting_under(key: str) -> dict[str, Any] | None:
    """The line of `completeness`'s `unmatched` that has this key, if carriers still wait under it."""
    return next((row for row in _tally(set()).unmatched() if row["key"] == key), None)


def _impianti_with(gap: Q) -> set[int]:
    antennas = Antenna.objects.filter(gap, configuration__state__in=LIVE_STATES)
    return set(antennas.order_by().values_list("configuration__impianto", flat=True).distinct())


def completeness() -> dict[str, Any]:
    """How many impianti on air or planned can be computed, what the others lack, and what to fill in first."""
    live = Configuration.objects.filter(state__in=LIVE_STATES).order_by()
    bare = live.filter(~Exists(Antenna.objects.filter(configuration=OuterRef("pk"))))
    gaps = {"antennas": set(bare.values_list("impianto", flat=True))}
    gaps |= {name: _impianti_with(gap) for name, (_label, gap) in _GAPS.items()}
    labels = {"antennas": _("Mancano antenne e portanti")} | {name: label for name, (label, _gap) in _GAPS.items()}
    tally = _tally(set().union(*(each for name, each in gaps.items() if name != "pattern")))
    total, incomplete = live.values("impianto").distinct().count(), live.incomplete()
    by_gestore = Impianto.objects.filter(pk__in=incomplete.values("impianto")).values_list("gestore", "gestore__name")
    counts = list(by_gestore.annotate(count=Count("pk")).order_by("-count", "gestore__name"))
    return {
        "impianti": total,
        "complete": total - sum(count for _pk, _name, count in counts),
        "gaps": [
            {"gap": name, "text": str(labels[name]), "impianti": len(each)} for name, each in gaps.items() if each
        ],
        "joinable_carriers": tally.joined,
        "unmatched": tally.unmatched(),
        "gestori": [{"id": pk, "name": name, "impianti": count} for pk, name, count in counts[:MOST_LISTED]],
        "strongest": _strongest(incomplete),
    }


def _strongest(incomplete: Any) -> list[dict[str, Any]]:
    """The impianti on air whose gaps matter most. A class ranks by its upper bound, and is shown as a class."""
    rows = incomplete.filter(state=State.ACTIVE).with_power().select_related("impianto__gestore")
    rows = rows.annotate(rank=Coalesce("power_w", "power_class_max_w", "power_class_min_w", 0.0))
    return [
        {
            "id": row.impianto_id,
            "name": row.impianto.name,
            "gestore": row.impianto.gestore.name,
            "power_w": row.power_w,
            "power_class": row.power_class,
        }
        for row in rows.order_by("-rank", "pk")[:MOST_LISTED]
    ]
