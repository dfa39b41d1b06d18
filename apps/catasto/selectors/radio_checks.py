"""What a spec still lacks of the linee guida's Allegato 1, and what in it is implausible."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.catasto.models import AntennaPattern
from apps.catasto.models.patterns import Library
from apps.catasto.rules.beams import beam_doubts
from apps.catasto.rules.designs import design_faults
from apps.catasto.selectors.radio import library_of
from apps.catasto.selectors.radio_plausibility import Doubt, antenna_doubts, carrier_doubts
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec, antenna_name, carrier_name
from apps.compliance.pattern_checks import compare_with_declared, least_length_m
from apps.compliance.patterns import Pattern
from apps.compliance.validation import italian

# Under this share of the length that its pattern needs, a declared one is taken for a slip.
SHORT_SHARE = 0.5


@dataclass(frozen=True)
class RadioFinding:
    """Something missing or implausible in a spec.

    `antenna` and `carrier` are positions from 0, and `items` the names of the fields concerned.
    """

    message: str
    antenna: int | None = None
    carrier: int | None = None
    items: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class RadioFindings:
    """All that a spec lacks, and all that is implausible in it.

    `missing` blocks a submission; `warnings` never does.
    """

    missing: tuple[RadioFinding, ...]
    warnings: tuple[RadioFinding, ...]

    @property
    def complete(self) -> bool:
        return not self.missing


def check(spec: RadioSpec, service: str = "", patterns: QuerySet[AntennaPattern] | None = None) -> RadioFindings:
    """Find what a spec lacks of Allegato 1, and what in it is implausible.

    `service` is a value of `Service`, or empty. A pattern outside `patterns` counts as missing. One query.
    """
    library = library_of(spec, patterns=patterns)
    shapes = {pk: row.pattern() for pk, row in library.items() if row.is_ready}
    missing = [] if spec.antennas else [RadioFinding(_("Manca la descrizione di almeno un'antenna."))]
    warnings: list[RadioFinding] = []
    for index, antenna in enumerate(spec.antennas):
        name = antenna_name(antenna, index)
        missing += (RadioFinding(f"{name}: {text}", index, None, items) for items, text in _antenna_gaps(antenna))
        doubts = (
            *antenna_doubts(antenna, service),
            *_too_short(antenna, shapes),
            *_repeated_antenna(antenna, spec.antennas[:index]),
        )
        warnings += (RadioFinding(f"{name}: {text}", index, None, (item,)) for item, text in doubts)
        for position, carrier in enumerate(antenna.carriers):
            where = f"{name}, {carrier_name(carrier, position)}"
            gaps = (*_carrier_gaps(carrier, library), *design_faults(carrier, shapes.get(carrier.pattern_id or 0)))
            missing += (RadioFinding(f"{where}: {text}", index, position, items) for items, text in gaps)
            doubts = (
                *carrier_doubts(carrier, carrier.resolved(library), service),
                *_against_pattern(carrier, shapes.get(carrier.pattern_id or 0)),
                *_repeated_carrier(carrier, antenna.carriers[:position]),
            )
            warnings += (RadioFinding(f"{where}: {text}", index, position, (item,)) for item, text in doubts)
    for index, position, note in beam_doubts(spec, shapes):
        antenna = spec.antennas[index]
        text = _("%(where)s: %(note)s Fino ad allora l'esito è «con riserva».") % {
            "where": f"{antenna_name(antenna, index)}, {carrier_name(antenna.carriers[position], position)}",
            "note": note,
        }
        warnings.append(RadioFinding(text, index, position, ("pattern_id",)))
    for pk, shape in shapes.items():
        title = _("Diagramma «%s»") % library[pk].name
        warnings += (RadioFinding(f"{title}: {_continued(text)}") for text in shape.warnings)
    return RadioFindings(tuple(missing), tuple(warnings))


def _continued(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:] if sentence[1:2] == sentence[1:2].lower() else sentence


def _lacking(absent: dict[str, str]) -> Iterator[tuple[tuple[str, ...], str]]:
    names = list(absent.values())
    if len(names) == 1:
        yield tuple(absent), _("manca %s.") % names[0]
    elif names:
        yield tuple(absent), _("mancano %(some)s e %(last)s.") % {"some": ", ".join(names[:-1]), "last": names[-1]}


def _antenna_gaps(antenna: AntennaSpec) -> Iterator[tuple[tuple[str, ...], str]]:
    needed = {
        "model": _("il tipo di antenna"),
        "size_m": _("la dimensione massima"),
        "height_m": _("l'altezza del centro elettrico"),
        "azimuth_deg": _("l'azimut (0 se è omnidirezionale)"),
        "carriers": _("almeno una portante"),
    }
    return _lacking({name: text for name, text in needed.items() if getattr(antenna, name) in (None, "", ())})


def _carrier_gaps(carrier: CarrierSpec, library: Library) -> Iterator[tuple[tuple[str, ...], str]]:
    pattern = library.get(carrier.pattern_id or 0)
    low, high = carrier.electrical_tilt_deg, carrier.electrical_tilt_max_deg
    no_gain = pattern is not None and pattern.is_ready and carrier.resolved(library).gain_dbi is None
    needed = (
        ("frequency_mhz", carrier.frequency_mhz is None, _("la frequenza")),
        ("technology", not carrier.technology, _("la tecnologia")),
        ("power_w", carrier.power_w is None and carrier.erp_w is None, _("la potenza in antenna (o l'ERP)")),
        ("pattern_id", pattern is None, _("il diagramma di irradiazione")),
        ("gain_dbi", no_gain, _("il guadagno (il file del diagramma non lo indica)")),
        ("electrical_tilt_deg", low is None and high is not None, _("il tilt elettrico minimo dell'intervallo")),
    )
    yield from _lacking({name: text for name, absent, text in needed if absent})
    if pattern is not None and not pattern.is_ready:
        yield ("pattern_id",), _("il diagramma «%s» è dubbio: aprilo e scegline la lettura.") % pattern.name
    if low is not None and high is not None and high < low:
        yield ("electrical_tilt_max_deg",), _("il tilt elettrico massimo è minore del tilt elettrico: scambiali.")


def _too_short(antenna: AntennaSpec, shapes: Mapping[int, Pattern]) -> Iterator[Doubt]:
    """A narrow vertical beam takes a long antenna."""
    pairs = ((shapes.get(each.pattern_id or 0), each.frequency_mhz) for each in antenna.carriers)
    needed_m = max((least_length_m(shape, mhz) for shape, mhz in pairs if shape and mhz), default=0.0)
    if antenna.size_m is not None and antenna.size_m < SHORT_SHARE * needed_m:
        message = _(
            "la dimensione di %(size)s m è troppo piccola per il diagramma, che richiede un'antenna lunga almeno "
            "%(needed)s m circa: controlla che non sia la larghezza."
        )
        yield "size_m", message % {"size": italian(antenna.size_m), "needed": italian(needed_m, 2)}


def _against_pattern(carrier: CarrierSpec, pattern: Pattern | None) -> Iterator[Doubt]:
    if pattern is None:
        return
    tilt_deg, high, own = carrier.electrical_tilt_deg, carrier.electrical_tilt_max_deg, pattern.built_in_tilt_deg
    if tilt_deg is not None and high is not None and own is not None:
        tilt_deg = max(tilt_deg, min(own, high))  # a file made for any tilt of the range agrees with it
    declared = {"gain_dbi": carrier.gain_dbi, "frequency_mhz": carrier.frequency_mhz, "electrical_tilt_deg": tilt_deg}
    for mismatch in compare_with_declared(pattern, **declared):
        yield mismatch.field, _continued(mismatch.message)


def _repeated_antenna(antenna: AntennaSpec, earlier: tuple[AntennaSpec, ...]) -> Iterator[Doubt]:
    if antenna.label and any(other.label.casefold() == antenna.label.casefold() for other in earlier):
        yield "label", _("un'altra antenna ha lo stesso nome.")
    if antenna.azimuth_deg is None:
        return
    for index, other in enumerate(earlier):
        if _pose(other) == _pose(antenna) and _frequencies(other) & _frequencies(antenna):
            message = _(
                "ha posizione, azimut e frequenze in comune con %s. Se è una copia, cambia l'azimut: ora le potenze si "
                "sommano nella stessa direzione."
            )
            yield "azimuth_deg", message % f"l'{_continued(antenna_name(other, index))}"
            return


def _pose(antenna: AntennaSpec) -> tuple[float | None, ...]:
    azimuth_deg = None if antenna.azimuth_deg is None else antenna.azimuth_deg % 360
    return azimuth_deg, antenna.height_m, antenna.east_m, antenna.north_m


def _frequencies(antenna: AntennaSpec) -> set[float]:
    return {carrier.frequency_mhz for carrier in antenna.carriers if carrier.frequency_mhz is not None}


def _repeated_carrier(carrier: CarrierSpec, earlier: tuple[CarrierSpec, ...]) -> Iterator[Doubt]:
    keys = [(other.frequency_mhz, other.technology) for other in earlier]
    if carrier.frequency_mhz is not None and (key := (carrier.frequency_mhz, carrier.technology)) in keys:
        message = _("ripete frequenza e tecnologia della portante %s: le due potenze si sommano.")
        yield "frequency_mhz", message % (keys.index(key) + 1)
