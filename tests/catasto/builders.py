"""Registers, buildings and terrain for tests."""

import json
from datetime import date
from unittest import mock

from django.core.files.uploadedfile import SimpleUploadedFile
from shapely.geometry import box, mapping

from apps.accounts.models import Agency, Comune
from apps.catasto.models import BoundarySet, StandingPrescription
from apps.catasto.rules.pattern_matches import WantedPattern
from apps.catasto.selectors.buildings import record_of
from apps.catasto.services import geodata, imports
from apps.catasto.services.buildings import save_building
from apps.catasto.services.limits import impose_power_limit
from apps.catasto.snapshots.import_options import Options
from apps.formats.geo.coordinates import LocalFrame
from apps.formats.gis.writers import feature, write_geojson
from apps.jobs.runner import run_all
from tests.formats.gis_files import unisolated
from tests.world import LATITUDE, LONGITUDE, SECRET, once

REGISTER = """Nome;Codice;Gestore;Servizio;Comune;Provincia;Indirizzo;Latitudine;Longitudine;Riferimento
Torre A;A1;Gestore Alfa;Telefonia mobile;VALPROVA;XA;Via Alta 1;45,10000;7,70001;12 del 03/02/2020
Torre B;B1;Gestore Nuovo S.p.A.;Radio;Valprova;XA;Via Alta 1;45,10003;7,70001;
Colle;B2;GESTORE NUOVO SPA;TV;Valprova;XA;;45,20001;7,80001;
Scambiata;B3;Gestore Nuovo S.p.A.;TV;Valprova;XA;=1+1;7,9;45,3;
"""


def upload(data, name="file.csv"):
    return SimpleUploadedFile(name, data.encode() if isinstance(data, str) else data)


def previewed(world, data=REGISTER, **options):
    source = imports.upload_register(world.tecnico, "catasto.csv", data.encode() if isinstance(data, str) else data)
    imports.request_preview(world.tecnico, source, Options(**options))
    run_all()
    source.refresh_from_db()
    return source


def imported(world, data=REGISTER, **options):
    """The report of a whole import."""
    source = previewed(world, data, **options)
    imports.request_import(world.tecnico, source)
    run_all()
    source.refresh_from_db()
    assert source.state == "done"
    return source.report


def houses(*boxes, **properties):
    """GeoJSON of rectangles (x, y, width, depth, height), in metres from the world's site."""
    frame = LocalFrame(LATITUDE, LONGITUDE)
    features = []
    for x, y, width, depth, height in boxes:
        ring = [[x, y], [x + width, y], [x + width, y + depth], [x, y + depth], [x, y]]
        outline = frame.geometry_to_geographic({"type": "Polygon", "coordinates": [ring]})
        features.append(feature(outline, {"altezza": height, **properties}))
    return write_geojson(features)


@mock.patch("apps.formats.gis.buildings.run_isolated", unisolated)
def add_buildings(world, data, **options):
    row = geodata.upload_buildings(world.tecnico, "edifici.geojson", data)
    geodata.request_buildings(world.tecnico, row, **{"height_column": "altezza", **options})
    run_all()
    row.refresh_from_db()
    return row


def flat_grid(altitude_m, cell_deg=0.001, cells=10):
    """An ASCII grid in degrees, centred on the world's site."""
    half = cell_deg * cells / 2
    corner = f"xllcorner {LONGITUDE - half}\nyllcorner {LATITUDE - half}"
    head = f"ncols {cells}\nnrows {cells}\n{corner}\ncellsize {cell_deg}\n"
    return (head + (" ".join([str(altitude_m)] * cells) + "\n") * cells).encode()


@once
def building_set(world):
    return add_buildings(world, houses((50, 0, 20, 10, 12), nome=f"Palazzo {SECRET}o"), name_column="nome")


@once
def building_record(world):
    record = record_of(building_set(world).buildings.get())
    record.roof, record.evidence = "terrace", "Sopralluogo"
    return save_building(world.tecnico, record)


@once
def terrain(world):
    return geodata.import_terrain(world.tecnico, "dtm.asc", flat_grid(240), epsg=6706)


@once
def register_import(world):
    return previewed(world)


@once
def unmatched_group(world):
    """The key under which an imported carrier waits for its pattern."""
    imported(world, "Nome;Lat;Lon;Frequenza;Diagramma\nSenza diagramma;45,60001;8,70001;900;assente.msi")
    return (WantedPattern("assente.msi").key,)


@once
def provisional_comune(world):
    return Comune.objects.create(name="VAL PROVA VECCHIA", province_code="XA")


@once
def power_limit(world):
    reference = f"Ordinanza {SECRET}a"
    return impose_power_limit(world.tecnico, world.configuration, factor=0.5, reference=reference, day=date(2020, 1, 1))


def turn_on_public_map(world=None):
    agency = Agency.current()
    agency.public_map = True
    agency.save()


@once
def prescription(world):
    return StandingPrescription.objects.create(
        configuration=world.configuration, reference="Parere 1", text=f"{SECRET}p", imposed_on=date(2020, 1, 1)
    )


@once
def boundary_set(world):
    return BoundarySet.objects.create(filename="Limiti.zip", count=1)


def boundaries(*comuni):
    """A GeoJSON of rectangular comuni, each given as its code, its name, and its west, south, east and north."""
    features = [
        {"type": "Feature", "properties": {"PRO_COM_T": code, "COMUNE": name}, "geometry": mapping(box(*bounds))}
        for code, name, *bounds in comuni
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
