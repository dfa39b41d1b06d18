"""Small files that ask for far more time or memory than their size suggests. Random damage seldom makes one."""

import io
import math
import sqlite3
import struct
import zlib
from contextlib import closing

import numpy as np
from PIL import Image

from tests.formats import gis_files
from tests.formats.containers import as_ods, as_xlsx
from tests.fuzz import seeds
from tests.fuzz.mutations import members, packed, png_chunk


def with_member(archive, name, old, new):
    files = members(archive)
    assert old in files[name]
    return packed(files | {name: files[name].replace(old, new)})


def ods_repeated():
    row = b'<table:table-row table:number-rows-repeated="1000000">'
    data = with_member(as_ods([["a" * 30_000]]), "content.xml", b"<table:table-row>", row)
    cell = b'<table:table-cell table:number-columns-repeated="200" '
    return with_member(data, "content.xml", b"<table:table-cell ", cell)


def xlsx_long_cell():
    data = as_xlsx([["sorgente", "frequenza", "campo", "note"], ["a", 100, 1, "LUNGO"]])
    name = next(name for name, content in members(data).items() if b"LUNGO" in content)
    return with_member(data, name, b"LUNGO", b"a" * 40_000)


def zip_declaring(megabytes):
    """Its directory declares one byte more than that. Unpacking it would find it damaged instead."""
    data = bytearray(packed({"a": b"a"}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, megabytes * 2**20 + 1)
    return bytes(data)


def nested_archives():
    data = packed({"a.txt": b"0" * 10**6})
    for _ in range(4):
        data = packed(dict.fromkeys(("a.gpkg", "a.tif", "a.paf"), data))
    return data


def geopackage(*statements):
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(seeds.buildings()[1])
        for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{name}"')
        for statement in statements:
            database.execute(*statement if isinstance(statement, tuple) else (statement,))
        return database.serialize()


def geopackage_long_default():
    """A column that was added later is stored once, and read for every row."""
    double = "INSERT INTO edifici (geom) SELECT geom FROM edifici"
    return geopackage(*[double] * 11, f"ALTER TABLE edifici ADD nota TEXT DEFAULT '{'a' * 900_000}'")


def shapefile_one_shape_many_times(times=20_000):
    ring = ", ".join(f"{1606300 + math.cos(at)} {4820000 + math.sin(at)}" for at in [*np.linspace(0, 6, 10_000), 0])
    files = gis_files.vector_files("a.shp", {"a": ([f"POLYGON (({ring}))"], {"h": [10]})}, 3003)
    index, table = files["a.shx"], files["a.dbf"]
    (start,) = struct.unpack_from("<H", table, 8)
    files["a.shx"] = index[:24] + struct.pack(">I", 50 + 4 * times) + index[28:100] + index[100:] * times
    files["a.dbf"] = table[:4] + struct.pack("<I", times) + table[8:start] + table[start:-1] * times
    return packed(files)


def tangled_polygon():
    corners = (np.random.default_rng(0).random((3000, 2)) / 1000 + (9, 45)).round(8).tolist()
    return gis_files.geojson(({"type": "Polygon", "coordinates": [[*corners, corners[0]]]}, {"altezza": 9}))


def geojson_of_empty_lists():
    return packed({"a.geojson": b'{"type": "FeatureCollection", "features": [' + b"[]," * 10_000_000 + b"[]]}"})


def geotiff_declaring(**tags):
    numbers = {"width": 256, "height": 257, "bands": 277, "tile_width": 322, "tile_height": 323}
    data = bytearray(seeds.terrains()[1])
    (directory,) = struct.unpack_from("<I", data, 4)
    for entry in range(directory + 2, directory + 2 + 12 * struct.unpack_from("<H", data, directory)[0], 12):
        for name, value in tags.items():
            if struct.unpack_from("<H", data, entry)[0] == numbers[name]:
                struct.pack_into("<HII", data, entry + 2, 4, 1, value)
    return bytes(data)


def ascii_grid_on_one_line():
    header = b"ncols 2\nnrows 2\nxllcorner 700000\nyllcorner 5040000\ncellsize 10\n"
    return packed({"a.asc": header + b"10 " * 10_000_000})


def png_declaring(width, height):
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    chunks = ((b"IHDR", header), (b"IDAT", zlib.compress(bytes(1000))), (b"IEND", b""))
    return b"\x89PNG\r\n\x1a\n" + b"".join(png_chunk(*chunk) for chunk in chunks)


def jpeg_of_many_scans():
    out = io.BytesIO()
    Image.new("L", (4000, 4000)).save(out, "JPEG", progressive=True)
    data = out.getvalue()
    last = data.rindex(b"\xff\xda")
    return data[:-2] + data[last:-2] * 20_000 + data[-2:]


def pdf_of(*objects):
    data, offsets = b"%PDF-1.4\n", []
    for number, body in enumerate(objects, 1):
        offsets.append(b"%010d 00000 n \n" % len(data))
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    size = len(objects) + 1
    table = b"xref\n0 %d\n0000000000 65535 f \n%s" % (size, b"".join(offsets))
    return data + table + b"trailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n" % (size, len(data))


def pdf_of_a_billion_pages():
    """Each level of the page tree names the next one twice."""
    levels = (b"<< /Type /Pages /Kids [%d 0 R %d 0 R] /Count 2 >>" % (next, next) for next in range(3, 33))
    return pdf_of(b"<< /Type /Catalog /Pages 2 0 R >>", *levels, b"<< /Type /Page /MediaBox [0 0 595 842] >>")


def pdf_of_a_long_list():
    stream = zlib.compress(b"2 0 << /Type /Pages /Count 0 /Kids [] /A [" + b"0 " * 30_000_000 + b"] >>")
    packed_objects = b"<< /Type /ObjStm /N 1 /First 4 /Filter /FlateDecode /Length %d >>\nstream\n" % len(stream)
    data = b"%PDF-1.5\n1 0 obj\n<< /Type /Catalog /Pages 2 0 R >>\nendobj\n"
    rows = struct.pack(">" + "BIB" * 4, 0, 0, 0, 1, 9, 0, 2, 3, 0, 1, len(data), 0)
    data += b"3 0 obj\n" + packed_objects + stream + b"\nendstream\nendobj\n"
    index = b"4 0 obj\n<< /Type /XRef /Size 4 /W [1 4 1] /Root 1 0 R /Length 24 >>\nstream\n%s\nendstream\nendobj\n"
    return data + index % rows + b"startxref\n%d\n%%%%EOF\n" % len(data)


def message_of_many_parts():
    return b"Content-Type: multipart/mixed; boundary=a\n\n" + b"--a\n\n" * 2_000_000


def message_of_a_long_header():
    return b'Content-Type: multipart/mixed; a="' + b";" * 500_000 + b"\n\nprova\n"
