"""A forecast as geographic features, for the map on its page and for QGIS and Google Earth."""

import operator
from collections.abc import Iterator
from typing import Any

from apps.common.svg import BLUE, INK
from apps.compliance.forecast import Level, Raster
from apps.compliance.labels import Labelled
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures.drawing import BLANK, CLASSES, COLOURS, SENSITIVE, colour_of
from apps.forecasts.display.wording import field_text, index_text
from apps.forecasts.rules.place_names import level_name, place_name
from apps.forecasts.snapshots.results import PlaceRow
from apps.formats.gis.writers import feature, write_geojson, write_grid, write_kml
from apps.formats.values.numbers import format_number

Feature = dict[str, Any]
ISOLINE_TOLERANCE_M = 0.15
NO_TERRAIN = "Senza modello del terreno: campo non tracciato"


class Export(Labelled):
    """The formats in which a forecast can be downloaded for a GIS."""

    GEOTIFF = "tif", "GeoTIFF"
    GEOJSON = "geojson", "GeoJSON"
    KML = "kml", "KML"


def _feature(sight: Sight, kind: str, coordinates: Any, colour: str, shown: dict[str, Any], **data: Any) -> Feature:
    """`data` goes to a GIS; `shown` says how the page's map draws it."""
    geometry = sight.scene.inputs.frame.geometry_to_geographic({"type": kind, "coordinates": coordinates})
    return {**feature(geometry, data), "colour": colour, "shown": {"title": data["nome"], **shown}}


def _place(sight: Sight, row: PlaceRow, kind: str, coordinates: Any, **shown: Any) -> Feature:
    floor = row.worst_floor

    def said(level: Level) -> list[str]:
        return [level_name(level).capitalize(), f"{field_text(level.e_vm)} V/m, indice {index_text(level.index)}"]

    lines = [said(level) for level in dict.fromkeys((floor, row.worst))] + ["Ricettore sensibile"] * row.sensitive
    return _feature(
        sight,
        kind,
        coordinates,
        colour_of(floor.index),
        {"lines": lines, "key": row.key, "fill": 0.85, "fit": False, **shown},
        nome=row.name,
        piano_peggiore=level_name(floor),
        campo_vm=floor.e_vm,
        indice=floor.index,
        esito=floor.outcome.label,
        indice_con_coperture_e_cortili=row.worst.index,
        sensibile=row.sensitive,
        campo_vicino=row.near_field,
        peggiore_in_campo_vicino=row.near_worst is not None,
    )


def buildings(sight: Sight) -> Iterator[Feature]:
    """A feature for each building's footprint."""
    for each in sight.scene.shelf.get(sight.scene.inputs.buildings):
        yield _place(sight, sight.view.by_key[each["key"]], "MultiPolygon", each["footprint"])


def receptors(sight: Sight) -> Iterator[Feature]:
    """A point feature for each receptor."""
    for each in sight.scene.inputs.receptors:
        yield _place(sight, sight.view.by_key[each.key], "Point", [each.x, each.y], size=7)


def impianti(sight: Sight) -> Iterator[Feature]:
    """A point feature for each impianto, at its antennas, which a variant may have moved from the site."""
    for each in sorted(sight.emitters, key=sight.scene.inputs.is_own):
        own = sight.scene.inputs.is_own(each)
        shown = {"lines": [each.status.label], "size": 7, "fit": False}
        for x, y in dict.fromkeys(
            (each.x + antenna.east_m, each.y + antenna.north_m) for antenna in each.spec.antennas
        ):
            yield _feature(
                sight, "Point", [x, y], INK if own else BLUE, shown, nome=each.label, stato=each.status.label
            )


def points(sight: Sight) -> Iterator[Feature]:
    """A numbered feature for each point where a measurement is proposed."""
    for number, each in enumerate(sight.view.assessment.proposals, 1):
        spot, reasons = each.spot, "; ".join(reason.label for reason in each.reasons)
        shown = {"lines": [f"{field_text(spot.e_vm)} V/m", reasons], "label": f"M{number}", "size": 5}
        data = {"campo_vm": spot.e_vm, "indice": spot.index, "altezza_m": spot.height_m, "motivo": reasons}
        name = f"M{number} {place_name(spot)}"
        yield _feature(sight, "Point", [spot.x, spot.y], SENSITIVE, shown, nome=name, **data)


def isolines(sight: Sight, raster: Raster, height_m: float) -> Iterator[Feature]:
    """The isolines of the field at one height, and the areas left blank for want of a terrain model."""
    import shapely

    for isoline, colour in zip(raster.isolines(sight.levels_vm), COLOURS, strict=True):
        lines = (shapely.LineString(each).simplify(ISOLINE_TOLERANCE_M) for each in isoline.lines if len(each) > 1)
        if coordinates := [shapely.get_coordinates(each) for each in lines]:
            name = f"{format_number(isoline.e_vm)} V/m a {format_number(height_m)} m dal suolo"
            data = {"campo_vm": isoline.e_vm, "altezza_m": height_m, "media": sight.check.averaging.label}
            data["precisione"] = sight.isoline_accuracy
            yield _feature(sight, "MultiLineString", coordinates, colour, {"fit": False}, nome=name, **data)
    if blanks := raster.blanks():
        areas = (shapely.Polygon(outline, holes).simplify(ISOLINE_TOLERANCE_M) for outline, *holes in blanks)
        polygons = [each.__geo_interface__["coordinates"] for each in areas]
        yield _feature(sight, "MultiPolygon", polygons, BLANK, {"fill": 0.3, "fit": False}, nome=NO_TERRAIN)


def volumes(sight: Sight) -> Iterator[Feature]:
    """The volumi di rispetto, seen from above."""
    for each in (volume for antenna in sight.volumes() for volume in reversed(antenna)):
        low_m, high_m = each.z - each.below_m, each.z + each.above_m
        shown = {"lines": [["Davanti all'antenna", f"{format_number(each.front_m, 1)} m"]], "fill": 0.08, "fit": False}
        name = f"Volume di rispetto di «{each.name}»: {each.label.lower()}"
        data = {"davanti_m": each.front_m, "quota_minima_m": low_m, "quota_massima_m": high_m}
        yield _feature(sight, "Polygon", [[*each.plan[:-1], each.plan[0]]], INK, shown, nome=name, **data)


def layers_of(sight: Sight, height_m: float | None = None) -> dict[str, list[Feature]]:
    """The map's features by the name of their layer.

    With a height it adds what has to be computed: the isolines there, and the volumi di rispetto.
    """
    computed = {}
    if height_m is not None:
        lines = isolines(sight, sight.field_at(height_m), height_m)
        computed = {"Volumi di rispetto": volumes(sight), "Isolinee": lines}
    stored = {"Ricettori": receptors(sight), "Impianti": impianti(sight), "Punti da misurare": points(sight)}
    return {name: list(features) for name, features in {"Edifici": buildings(sight), **computed, **stored}.items()}


def map_collection(sight: Sight, place_url: str, height_m: float | None = None) -> dict[str, Any]:
    """The GeoJSON that maps/map.html draws. A place links to `place_url` followed by its key."""
    inputs = sight.scene.inputs
    circle = {"radius_m": inputs.radius_m, "colour": INK}
    features = [feature({"type": "Point", "coordinates": [inputs.site.longitude, inputs.site.latitude]}, circle)]
    for each in (each for layer in layers_of(sight, height_m).values() for each in layer):
        link = {"url": place_url + each["shown"]["key"]} if "key" in each["shown"] else {}
        features.append(feature(each["geometry"], {**each["shown"], **link, "colour": each["colour"]}))
    return {"type": "FeatureCollection", "features": features}


def map_key(sight: Sight, *, with_isolines: bool = False) -> list[tuple[str, str]]:
    """The map's legend, as (colour, meaning) pairs. It goes under the map, where it hides nothing."""
    lines = [f" (linea: {format_number(level_vm)} V/m)" if with_isolines else "" for level_vm in sight.levels_vm]
    classes = zip(COLOURS, map(operator.add, CLASSES, lines), strict=True)
    return [*classes, (INK, "Impianto"), (BLUE, "Altro impianto"), (SENSITIVE, "Punto da misurare")]


def exported(sight: Sight, kind: Export, height_m: float, title: str) -> tuple[bytes, str]:
    """The forecast as a file of the given kind, and its content type."""
    if kind is Export.GEOTIFF:
        raster = sight.field_at(height_m)
        what = f"Campo elettrico a {format_number(height_m)} m dal suolo, {sight.check.averaging.label}"
        what += f", al centro di ogni cella. {sight.ground_text}"
        frame = sight.scene.inputs.frame
        return write_grid(frame, raster.x, raster.y, raster.e_vm, description=what, unit="V/m"), "image/tiff"
    layers = layers_of(sight, height_m)
    if kind is Export.KML:
        return write_kml(layers, title=title), "application/vnd.google-earth.kml+xml"
    flat = (
        feature(each["geometry"], {"livello": name, **each["properties"]}) for name in layers for each in layers[name]
    )
    return write_geojson(flat), "application/geo+json"
