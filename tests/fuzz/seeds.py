"""Sound files of every kind that users upload, from the other tests' builders, and the same at every run."""

import io
import json
import re
from datetime import date, datetime

import numpy as np
import shapely
from PIL import Image
from pyproj import CRS

from apps.catasto.forms.radio_sheets import header
from apps.compliance.pattern_designs import regular_elements
from apps.formats.readers.elements import elements_text
from tests.dossiers import test_files as attached
from tests.formats import (
    gis_files,
    log_files,
    test_comuni,
    test_gis_terrain,
    test_past_measurements,
    test_pec,
    test_register,
)
from tests.formats.containers import as_ods, as_text, as_xls, saved, xlsx_book
from tests.formats.patterns import writers
from tests.fuzz.mutations import members, packed

NARROWBAND = [
    ["Misure del 14/06/2025"],
    ["punto", "sorgente", "frequenza [MHz]", "campo", "unità", "alfa24", "potenza (kW)", "data"],
    ["Terrazzo", "Radio Città", 94.5, 5.25, "V/m", None, 1.5, date(2025, 6, 14)],
    ["Terrazzo", "Alfa", "1,8 GHz", 120, "dBµV/m", 0.5, None, date(2025, 6, 14)],
    ["Cortile", "Alfa", 1800, "0,02", "A/m", 0.5, None, date(2025, 6, 14)],
]
PROJECTED_REGISTER = (
    "id_impianto,Nome,Nord,Est,EPSG,Servizio,Comune,Autorizzazione,ERP [kW],Frequenza [MHz]\n"
    '7,"Località Colle, 1",4820095.25,1606322,3003,Radio FM,Valprova,7207 del 28/01/2025,1.5,94.5\n'
    "8,Piano,5034000,514000,25832,telefonia,Valprova,,,\n"
)
_STAMP = re.compile(rb"20\d\d-\d\d-\d\dT\d\d:\d\d:\d\d")


def _undated(archive):
    files = members(archive)
    return packed({name: _STAMP.sub(b"2025-01-01T00:00:00", files[name]) for name in sorted(files)})


def _ods(rows):
    as_ods(rows)  # odfpy declares the namespaces that it has met so far
    return _undated(as_ods(rows))


def _rows(text):
    return [line.split(";") for line in text.splitlines()]


def texts(rows):
    return [as_text(rows).encode(), as_text(rows, "\t", "\r\n").encode(), as_text(rows, ",").encode()]


def narrowband():
    rows = [[str(cell or "").replace(".", ",") for cell in row] for row in NARROWBAND]
    return [*texts(rows), b"Radio Uno   94,5   5,2\nRadio Due   101,1   3\n"]


def workbooks():
    book = xlsx_book(NARROWBAND, [["Note"], ["=1+1", "#DIV/0!"]])
    book.active.merge_cells("A3:A4")
    return [_undated(saved(book)), as_xls(NARROWBAND), _ods(NARROWBAND)]


def registers():
    return [*texts(_rows(test_register.CARRIERS)), PROJECTED_REGISTER.encode()]


def comuni():
    return texts([test_comuni.HEADER, *test_comuni.ROWS])


def pec_lists():
    header = ["codice ISTAT", "comune", "sigla", "PEC"]
    return texts([header, ["040012", "Forlì", "FC", "a@pec.example.org"], ["", "Castro", "LE", "b@pec.example.org"]])


def element_tables():
    return [elements_text(regular_elements((0, 120), 3, 2.6, 1.1, 15)).encode(), b"0;0;1,5;0;1;0\n0;0;-1,5;0;1;-20"]


def places():
    return [attached.TABLE.encode()]


def past_measurements():
    return texts(_rows(test_past_measurements.TABLE))


def radio_sheets():
    names = header()
    carriers = (
        {"Frequenza": 1800, "Potenza": 40, "Altezza": 25, "Azimut": 90, "Tilt elettrico": 4, "Tecnologia": "LTE"},
        {"Frequenza": 3600, "Potenza": 100, "Guadagno": "24,5", "Diagramma": "Pannello", "α24": "0,31"},
    )
    rows = [
        [1, "A"] + [next((value for key, value in row.items() if name.startswith(key)), "") for name in names[2:]]
        for row in carriers
    ]
    return texts([names, *rows])


def receipts():
    message = test_pec.envelope(None)
    message.add_attachment(test_pec.XML.decode(), subtype="xml", filename="daticert.xml", cte="8bit")
    encoded = test_pec.envelope(test_pec.XML)
    for each in (message, encoded):
        each.set_boundary("confine")
    return [test_pec.XML, message.as_bytes(), encoded.as_bytes()]


def patterns():
    h, v = writers.panel()
    several = writers.adf(h, v, more=writers.adf_cuts(h, v, 2100))
    rows = [("Prova", 17, "Società", "", writers.atoll_cell(h, v), tilt) for tilt in (4, "")]
    inner = writers.zipped({"b.adf": writers.adf(h, v)})
    bundle = writers.zipped({"1800/a.msi": writers.msi(h, v), "scheda.pdf": b"%PDF", "altri.zip": inner})
    halves = [
        writers.edx(h, v, elevations=range(0, -91, -1)),
        writers.msi(h, v[:181]).replace(b"VERTICAL 360", b"VERTICAL 181"),
    ]
    many = [writers.pafx(h, v, (800, 1800)), several, writers.atoll_table(rows, separator=";"), bundle]
    return [*(write(h, v) for write in writers.WRITERS.values()), *many, *halves]


def logs():
    night = datetime.fromisoformat("2025-10-26T01:50:00")  # the clocks go back at three
    day, long = log_files.samples([1.25, 2.5, 0.75] * 3, step_s=60), log_files.samples([1.25, 2.5] * 9, night, 600)
    flagged = "data;ora (UTC);campo;unità;stato;lat;lon\n" + "".join(
        f"14/06/2025;10:0{minute};{value};V/m;ok;45,07;7,68\n" for minute, value in enumerate(("1,5", "<0,3", ">200"))
    )
    return [*(log_files.content(write, rows) for write in log_files.WRITERS for rows in (day, long)), flagged.encode()]


def buildings():
    box = shapely.box(1606300, 4820000, 1606320, 4820010)
    shapes = [box.difference(box.centroid.buffer(2, 1)), shapely.MultiPolygon([box])]
    layers = {
        "edifici": ([each.wkt for each in shapes], {"altezza": [10, 12.5], "piani": ["3", "4"], "nome": ["a", "è"]})
    }
    shapefile = dict(sorted(gis_files.vector_files("edifici.shp", layers, 3003).items()))
    shapefile["edifici.dbf"] = shapefile["edifici.dbf"][:1] + b"\x7d\x01\x01" + shapefile["edifici.dbf"][4:]  # its date
    geopackage = gis_files.vector_files("edifici.gpkg", layers, 3003)["edifici.gpkg"]
    geopackage = re.sub(_STAMP.pattern + rb"\.\d{3}", b"2025-01-01T00:00:00.000", geopackage)
    square = shapely.box(9, 45, 9.0002, 45.0002).__geo_interface__
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4326"}}
    features = [(square, {"altezza": 9, "nome": "Scuola"}), (square, {"piani": "3"})]
    return [packed(shapefile), geopackage, gis_files.geojson(*features), gis_files.geojson(*features, crs=crs)]


def drawings():
    height = '<name>Scuola</name><ExtendedData><Data name="altezza"><value>9</value></Data></ExtendedData>'
    kml = gis_files.kml(gis_files.placemark(height), gis_files.placemark(mode="relativeToGround"))
    polygon = gis_files.gml_polygon("urn:ogc:def:crs:EPSG::6706")
    gml = gis_files.gml(f'<a:g>{polygon}</a:g><a:altezza uom="m">9</a:altezza>')
    dxf = gis_files.dxf(gis_files.polyline(codes="39\n9\n38\n120\n"), gis_files.polyline("STRADE", closed=False))
    return [kml, packed({"doc.kml": kml}), gml, dxf]


def terrains():
    values, transform, grid = test_gis_terrain.VALUES, test_gis_terrain.TRANSFORM, test_gis_terrain.GRID
    points = "x y z\n700035 5040015 130\n700045 5040015 140\n700035 5040005 230\n700045 5040005 240\n"
    floats, header = values.astype("<f4").tobytes(), test_gis_terrain.HEADER + "byteorder LSBFIRST\n"
    tiled = {"tiled": True, "blockxsize": 16, "blockysize": 16, "compress": "deflate", "nodata": -9999}
    return [
        gis_files.geotiff(values, transform, 25832),
        gis_files.geotiff(np.tile(values, (9, 9)).astype("int16"), transform, 25832, scale=0.5, **tiled),
        packed({"dtm.asc": grid, "dtm.prj": CRS(25832).to_wkt("WKT1_ESRI")}),
        packed({"a.asc": grid, "b.xyz": points, "c.flt": floats, "c.hdr": header, "tutti.prj": CRS(25832).to_wkt()}),
    ]


def scenarios():
    carrier = {"frequency_mhz": 1800, "power_w": 40, "pattern": "a.msi", "electrical_tilt_deg": 2, "alpha24": 0.5}
    ranged = {"frequency_mhz": 900, "erp_w": 400, "pattern": "a.msi", "electrical_tilt_deg": 2}
    carriers = [carrier | {"gain_dbi": 17, "f_tdc": 0.75}, ranged | {"electrical_tilt_max_deg": 6}]
    antenna = {"x": 0, "y": 0, "z": 30, "azimuth_deg": 45, "mechanical_tilt_deg": 2, "size_m": 1.4, "name": "A"}
    grid = {"x": [-10, 10, 1], "y": [-10, 10, 1], "z": [1.5, 7.5, 3]}
    scenario = {"antennas": [antenna | {"carriers": carriers}], "points": [[13, 12, 25.5]], "grid": grid}
    return [json.dumps(scenario | {"model": "sum", "max_attenuation_db": 30}).encode()]


def _picture(kind, mode):
    exif, out = Image.Exif(), io.BytesIO()
    exif.update({0x0112: 6, 0x010F: "Prova", 0x011A: 72.0})  # turned; a maker; a resolution
    Image.linear_gradient("L").resize((24, 16)).convert(mode).save(out, kind, exif=exif)
    return out.getvalue()


def pictures():
    return [_picture(*each) for each in (("PNG", "RGBA"), ("PNG", "P"), ("JPEG", "RGB"), ("WEBP", "RGB"))]


def attachments():
    return [attached.A2, attached.SOUND[".p7m"], *pictures()[:3]]
