"""What a forecast's report must say about its assumptions and about doubtful inputs, in Italian."""

from collections.abc import Sequence

import numpy as np

from apps.compliance import engine_notes
from apps.compliance.forecast.places import Building, Receptor
from apps.compliance.forecast.site import Site
from apps.compliance.forecast.surfaces import Footprints
from apps.compliance.forecast.walls import NO_WALL, WALL_ATTENUATION_FROM
from apps.compliance.notes import Note

PLAUSIBLE_STOREY_M = (2.0, 6.0)


def assumptions(site: Site, background_vm: float | None) -> tuple[Note, ...]:
    """What the forecast took for granted: missing data, the background added, the attenuation of walls."""
    notes = []
    if site.terrain is None:
        notes.append(engine_notes.NO_TERRAIN())
    if not site.buildings:
        notes.append(engine_notes.ONLY_RECEPTORS() if site.receptors else engine_notes.ONLY_OPEN_GROUND())
    if background_vm is None:
        notes.append(engine_notes.NO_BACKGROUND())
    elif background_vm:
        notes.append(engine_notes.BACKGROUND_ADDED(e_vm=background_vm))
    else:
        notes.append(engine_notes.BACKGROUND_EXPLAINED())
    if site.method.max_attenuation_db is not None:
        notes.append(engine_notes.ATTENUATION_CAPPED(most_db=site.method.max_attenuation_db))
    places: list[Building | Receptor] = [*site.buildings, *site.receptors]
    if shielded := [place for place in places if place.wall != NO_WALL]:
        notes.append(
            engine_notes.WALLS_APPLIED(places=_names(shielded))
            if site.rules_day >= WALL_ATTENUATION_FROM
            else engine_notes.WALLS_NOT_APPLIED()
        )
    return tuple(notes)


def doubts(site: Site, footprints: Footprints) -> tuple[Note, ...]:
    """Warnings about inputs that look wrong or incomplete, such as an antenna below the ground."""
    import shapely

    warnings = []
    for antenna in site.antennas:
        # A neighbour is named by its source alone: its antennas are its own business.
        if site.applicant in (None, antenna.source):
            subject = {"antenna": antenna.label}
            underground, in_building = engine_notes.ANTENNA_UNDERGROUND, engine_notes.ANTENNA_IN_BUILDING
        else:
            subject = {"source": antenna.source}
            underground, in_building = engine_notes.NEIGHBOUR_UNDERGROUND, engine_notes.NEIGHBOUR_IN_BUILDING
        known_ground = site.terrain.covers(antenna.x, antenna.y) if site.terrain else antenna in site.own_antennas
        if known_ground and antenna.z < site.ground_at(antenna.x, antenna.y):
            warnings.append(underground(**subject))
        for i in shapely.intersects_xy(footprints.shapes, antenna.x, antenna.y).nonzero()[0]:
            if antenna.z < footprints.ground_m[i] + site.buildings[i].roof_height_m:
                warnings.append(in_building(**subject, building=site.buildings[i].name or site.buildings[i].key))
    low_m, high_m = PLAUSIBLE_STOREY_M
    if odd := [each for each in site.buildings if not low_m <= each.storey_m <= high_m]:
        warnings.append(engine_notes.ODD_STOREYS(low_m=low_m, high_m=high_m, buildings=_names(odd)))
    if terrain := site.terrain:
        radius_m = site.radius_m
        reached = [(east * radius_m, north * radius_m) for east in (-1, 1) for north in (-1, 1)]
        reached += [(each.x, each.y) for each in site.receptors if each.ground_m is None]
        outlines = shapely.get_coordinates(footprints.shapes[footprints.on_terrain])
        if terrain.filled or not terrain.covers(*np.vstack([reached, outlines]).T).all():
            warnings.append(engine_notes.TERRAIN_INCOMPLETE())
    return tuple(dict.fromkeys(warnings))


def source_notes(site: Site) -> dict[str, tuple[Note, ...]]:
    """The notes on how each source's antennas were modelled, by source key. Sources with none are left out."""
    notes: dict[str, list[Note]] = {}
    for antenna in site.antennas:
        own = [
            engine_notes.ABOUT_CARRIER(antenna=antenna.label, mhz=carrier.frequency_mhz, note=note)
            for carrier in antenna.carriers
            for note in carrier.notes
        ]
        if antenna.size_m is None:
            own.append(engine_notes.ANTENNA_SIZE_UNKNOWN())
        notes.setdefault(antenna.source, []).extend(own)
    return {source: tuple(dict.fromkeys(each)) for source, each in notes.items() if each}


def _names(places: Sequence[Building | Receptor]) -> list[str]:
    return [place.name or place.key for place in places]
