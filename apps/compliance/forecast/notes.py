"""What a forecast's report must say about its assumptions and about doubtful inputs, in Italian."""

from collections.abc import Sequence

import numpy as np

from apps.compliance.forecast.places import Building, Receptor
from apps.compliance.forecast.site import Site
from apps.compliance.forecast.surfaces import Footprints
from apps.compliance.forecast.walls import NO_WALL, WALL_ATTENUATION_FROM
from apps.compliance.validation import italian

PLAUSIBLE_STOREY_M = (2.0, 6.0)
NAMES_SHOWN = 5


def assumptions(site: Site, background_vm: float | None) -> tuple[str, ...]:
    """What the forecast took for granted: missing data, the background added, the attenuation of walls."""
    notes = []
    if site.terrain is None:
        notes.append("Non è disponibile un modello del terreno: le quote del suolo sono quelle dichiarate.")
    if not site.buildings:
        where = "i ricettori e le aree aperte" if site.receptors else "le aree aperte"
        notes.append(f"Non sono disponibili edifici: la valutazione riguarda solo {where}.")
    if background_vm is None:
        notes.append("Non sono disponibili misure del campo di fondo: la previsione non ne tiene conto.")
    elif background_vm:
        notes.append(
            f"In ogni punto è sommato un fondo di {italian(background_vm, 3)} V/m: il più alto valore misurato, al "
            "netto delle sorgenti già comprese nel calcolo."
        )
    else:
        notes.append("Il fondo misurato è già spiegato dalle sorgenti comprese nel calcolo e non è sommato di nuovo.")
    if site.method.max_attenuation_db is not None:
        notes.append(f"L'attenuazione dei diagrammi è limitata a {italian(site.method.max_attenuation_db)} dB.")
    places: list[Building | Receptor] = [*site.buildings, *site.receptors]
    if shielded := [place for place in places if place.wall != NO_WALL]:
        notes.append(
            f"È applicata l'attenuazione delle pareti (DM 5/10/2016) per: {_names(shielded)}."
            if site.rules_day >= WALL_ATTENUATION_FROM
            else "L'attenuazione delle pareti dichiarata non è applicata: le norme considerate non la prevedono."
        )
    return tuple(notes)


def doubts(site: Site, footprints: Footprints) -> tuple[str, ...]:
    """Warnings about inputs that look wrong or incomplete, such as an antenna below the ground."""
    import shapely

    warnings = []
    for antenna in site.antennas:
        # A neighbour is named by its source alone: its antennas are its own business.
        own = site.applicant in (None, antenna.source)
        subject = f"L'antenna «{antenna.label}»" if own else f"Un'antenna di «{antenna.source}»"
        known_ground = site.terrain.covers(antenna.x, antenna.y) if site.terrain else antenna in site.own_antennas
        if known_ground and antenna.z < site.ground_at(antenna.x, antenna.y):
            warnings.append(f"{subject} risulta sotto il suolo: controllare la sua quota e quella del terreno.")
        for i in shapely.intersects_xy(footprints.shapes, antenna.x, antenna.y).nonzero()[0]:
            if antenna.z < footprints.ground_m[i] + site.buildings[i].roof_height_m:
                warnings.append(
                    f"{subject} risulta dentro l'edificio {_names([site.buildings[i]])}: i valori nell'edificio non "
                    "sono attendibili. Controllare la posizione dell'antenna e l'altezza dell'edificio."
                )
    low_m, high_m = PLAUSIBLE_STOREY_M
    if odd := [each for each in site.buildings if not low_m <= each.storey_m <= high_m]:
        warnings.append(
            f"Altezza e numero di piani danno piani più bassi di {low_m:g} m o più alti di {high_m:g} m per: "
            f"{_names(odd)}. Controllare i dati degli edifici."
        )
    if terrain := site.terrain:
        radius_m = site.radius_m
        reached = [(east * radius_m, north * radius_m) for east in (-1, 1) for north in (-1, 1)]
        reached += [(each.x, each.y) for each in site.receptors if each.ground_m is None]
        outlines = shapely.get_coordinates(footprints.shapes[footprints.on_terrain])
        if terrain.filled or not terrain.covers(*np.vstack([reached, outlines]).T).all():
            warnings.append(
                "Il modello del terreno non copre tutta l'area: dove manca si usa la quota nota più vicina."
            )
    return tuple(dict.fromkeys(warnings))


def source_notes(site: Site) -> dict[str, tuple[str, ...]]:
    """The notes on how each source's antennas were modelled, by source key. Sources with none are left out."""
    notes: dict[str, list[str]] = {}
    for antenna in site.antennas:
        own = [
            f"Antenna «{antenna.label}», {italian(carrier.frequency_mhz)} MHz. {note}"
            for carrier in antenna.carriers
            for note in carrier.notes
        ]
        if antenna.size_m is None:
            own.append(
                "Dove manca la dimensione dell'antenna, il campo vicino è segnalato solo entro una lunghezza d'onda."
            )
        notes.setdefault(antenna.source, []).extend(own)
    return {source: tuple(dict.fromkeys(each)) for source, each in notes.items() if each}


def _names(places: Sequence[Building | Receptor]) -> str:
    shown = ", ".join(f"«{place.name or place.key}»" for place in places[:NAMES_SHOWN])
    return shown if len(places) <= NAMES_SHOWN else f"{shown} e altri ({len(places) - NAMES_SHOWN})"
