"""The layers of a GeoJSON, GeoPackage, KML, GML, DXF or zipped shapefile, told apart by content.

GDAL opens whatever it recognises, including descriptions of other files and of remote services. So it never sees
GeoJSON, which is parsed here, nor a .prj; it sees a shapefile or a GeoPackage only after its signature is checked,
under a name of ours in an empty folder, and a GeoPackage only after all but its plain tables are removed. The
modules of the other formats say what it sees of those.
"""

import json
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from apps.formats.errors import FormatError
from apps.formats.gis.archive import MAX_GIS_BYTES, Archive
from apps.formats.gis.crs import names_a_file
from apps.formats.gis.dxf import dxf_layers, is_dxf
from apps.formats.gis.features import DAMAGED, Layer, as_columns, gdal_faults
from apps.formats.gis.gml import gml_features, gml_layer
from apps.formats.gis.kml import has_links, kml_layer
from apps.formats.gis.markup import read_markup
from apps.formats.limits import check_size, is_zip
from apps.formats.values.text import clean_text, decode_text, detect_encoding, quoted

MAX_FEATURES = 500_000
MAX_LAYERS = 200
ASSUMED_WGS84 = "Il GeoJSON non dichiara un sistema di riferimento: per lo standard (RFC 7946) è WGS84."

_SQLITE = b"SQLite format 3\x00"
_SHAPEFILE = b"\x00\x00\x27\x0a"
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")  # JSON can spell them, and a database cannot hold them
_CAD = re.compile(rb"AC10[0-9]{2}\0|AutoCAD Binary DXF")
_UNKNOWN = "il file non è un GeoJSON, un GeoPackage, un KML o KMZ, un GML, un DXF o uno shapefile in un archivio ZIP."

Loaders = dict[str, Callable[[], Layer]]


@contextmanager
def open_layers(data: bytes) -> Iterator[Loaders]:
    """The file's layers by name, each as a function that loads it. They work only inside the `with` block."""
    check_size(data, MAX_GIS_BYTES)
    with tempfile.TemporaryDirectory(prefix="dm381-gis-") as folder:
        loaders = _zipped(Archive(data), Path(folder)) if is_zip(data) else _single(data, Path(folder))
        if not loaders:
            raise FormatError("il file non contiene livelli con geometrie (le viste di un GeoPackage non sono lette).")
        if len(loaders) > MAX_LAYERS:
            raise FormatError(f"il file ha più di {MAX_LAYERS} livelli: esportare solo quello degli edifici.")
        yield loaders


def _single(data: bytes, folder: Path) -> Loaders:
    if data.startswith(_SQLITE):
        return _geopackage(data, folder)
    if data.startswith(_SHAPEFILE):
        raise FormatError("il solo file .shp non basta: caricare un archivio ZIP con i file .shp, .shx, .dbf e .prj.")
    if _CAD.match(data):
        raise FormatError("il file è un DWG o un DXF binario: salvarlo come DXF ASCII dal programma CAD.")
    try:
        text = decode_text(data)
    except FormatError:
        raise FormatError(_UNKNOWN) from None
    if text.lstrip().startswith("{"):
        return _geojson(text)
    if text.lstrip().startswith("<"):
        return _markup(text, folder)
    if not is_dxf(text):
        raise FormatError(_UNKNOWN)
    if not (layers := dxf_layers(text, folder)):
        raise FormatError("il DXF non contiene sagome chiuse: servono polilinee chiuse, non linee separate.")
    return {name: partial(_counted, layer) for name, layer in layers.items()}


def _markup(text: str, folder: Path) -> Loaders:
    root = read_markup(text)
    if root.tag in ("kml", "Document", "Folder", "Placemark"):
        if (layer := kml_layer(root)).geometries or not has_links(root):
            return {"KML": partial(_counted, layer)}
        raise _OnlyLinksError(
            "il KML rimanda soltanto ad altri file o indirizzi (NetworkLink), che non sono letti: caricare il file "
            "che contiene gli edifici."
        )
    if not (types := gml_features(root)):
        raise FormatError(f"il file XML (elemento {quoted(root.tag)}) non è un KML, né un GML che contenga elementi.")
    _check_count(max(map(len, types.values())))
    return {name: partial(gml_layer, root, features, folder) for name, features in types.items()}


class _OnlyLinksError(FormatError):
    """A KML that holds nothing but links, as the index of a KMZ may."""


def _counted(layer: Layer) -> Layer:
    _check_count(len(layer.geometries))
    return layer


def _zipped(archive: Archive, folder: Path) -> Loaders:
    if names := archive.names(".shp"):
        return {name[:-4]: partial(_shapefile, archive, name, folder / str(n)) for n, name in enumerate(names)}
    if len(others := archive.names(".gpkg", ".geojson", ".json")) == 1:
        return _single(archive.read(others[0]), folder)
    if not (names := archive.names(".kml", ".gml", ".dxf") or archive.names(".xml")) or len(others) > 1:
        raise FormatError(
            "l'archivio deve contenere degli shapefile, dei KML, GML o DXF, oppure un solo GeoPackage o GeoJSON. "
            "Un KMZ va caricato così com'è."
        )
    loaders: Loaders = {}
    for number, name in enumerate(names):
        (own := folder / str(number)).mkdir()
        try:
            found = _single(archive.read(name), own)
        except FormatError as error:
            if isinstance(error, _OnlyLinksError) and (loaders or name != names[-1]):
                continue
            raise FormatError(f"{quoted(name)}: {error}") from None
        prefix = f"{name}: " if len(names) > 1 else ""
        loaders |= {prefix + layer: partial(_with_prj, load, archive, name) for layer, load in found.items()}
    return loaders


def _with_prj(load: Callable[[], Layer], archive: Archive, name: str) -> Layer:
    """A layer that declares no system takes that of the .prj beside its file."""
    layer, projection = load(), archive.beside(name, ".prj")
    return replace(layer, crs=projection.decode("utf-8-sig", "replace")) if projection and not layer.crs else layer


def _shapefile(archive: Archive, name: str, folder: Path) -> Layer:
    folder.mkdir(exist_ok=True)
    for extension in (".shp", ".shx", ".dbf"):
        content = archive.beside(name, extension)
        if content is None:
            raise FormatError(f"nell'archivio manca il file {extension} dello shapefile {quoted(name)}: aggiungerlo.")
        if not _is_whole(extension, content):
            raise FormatError(f"il file {extension} di {quoted(name)} è danneggiato o incompleto: esportarlo di nuovo.")
        (folder / f"layer{extension}").write_bytes(content)
    records = int.from_bytes((folder / "layer.dbf").read_bytes()[4:8], "little")
    if records != ((folder / "layer.shx").stat().st_size - 100) // 8:
        raise FormatError(f"i file .shp e .dbf di {quoted(name)} non hanno gli stessi elementi: esportarli di nuovo.")
    code_page = (archive.beside(name, ".cpg") or b"")[:32].strip()
    encoding = _encoding_to_find((folder / "layer.dbf").read_bytes(), code_page)
    if code_page or encoding:
        (folder / "layer.cpg").write_bytes(b"ISO-8859-1" if encoding else code_page)
    layer = _with_prj(lambda: replace(_load(str(folder / "layer.shp"), None), crs=None), archive, name)
    if not encoding:
        return layer

    def decoded(value: Any) -> Any:
        return value.encode("latin-1").decode(encoding, "replace") if isinstance(value, str) else value

    return replace(layer, columns={decoded(key): list(map(decoded, values)) for key, values in layer.columns.items()})


def _encoding_to_find(table: bytes, code_page: bytes) -> str | None:
    """The encoding of the names and values of a .dbf that declares none, or UTF-8; None where GDAL can be trusted.

    GDAL fails on a name in another encoding, and on UTF-8 that the width of a field has cut inside a letter.
    """
    if not re.search(rb"(?i)utf|65001", code_page) and (code_page or table[29]):
        return None
    start = int.from_bytes(table[8:10], "little")
    names = [table[at : at + 11].partition(b"\0")[0] for at in range(32, start - 31, 32)]
    return detect_encoding(b" ".join([*names, table[start:].replace(b"\0", b" ")]))[0]


def _is_whole(extension: str, content: bytes) -> bool:
    """Whether a part of a shapefile is as long as its header says. GDAL reads a cut one as empty features."""
    if extension != ".dbf":
        return content.startswith(_SHAPEFILE) and len(content) >= max(100, 2 * int.from_bytes(content[24:28], "big"))
    records, header, record = (int.from_bytes(content[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    return len(content) >= max(32, header + records * record)


def _geopackage(data: bytes, folder: Path) -> Loaders:
    import pyogrio

    path = folder / "upload.gpkg"
    path.write_bytes(data)
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("PRAGMA trusted_schema = OFF")
            database.execute("PRAGMA writable_schema = ON")
            database.execute("DELETE FROM sqlite_master WHERE sql LIKE '%' AND NOT ifnull(rootpage, 0) > 0")
            database.execute("DELETE FROM sqlite_master WHERE lower(type) NOT IN ('table', 'index')")
            # GDAL's note of how many features a table has: where it is stale, the others would be left unread.
            database.execute("DELETE FROM sqlite_master WHERE lower(tbl_name) = 'gpkg_ogr_contents'")
        with closing(sqlite3.connect(path)) as database, database:  # anew, so that no trigger is left in memory
            database.execute("PRAGMA trusted_schema = OFF")
            _forget_systems_in_files(database)
    except (sqlite3.Error, UnicodeDecodeError):
        raise FormatError(DAMAGED) from None
    source = f"GPKG:{path}"
    with gdal_faults():
        return {str(name): partial(_load, source, str(name)) for name, kind in pyogrio.list_layers(source) if kind}


def _forget_systems_in_files(database: sqlite3.Connection) -> None:
    columns = database.execute("SELECT lower(name) FROM pragma_table_xinfo('gpkg_spatial_ref_sys')").fetchall()
    for column in ("definition", "definition_12_063"):
        if (column,) in columns:
            # As bytes, since it need not be valid text; in a UTF-16 database they have NULs between the letters.
            rows = database.execute(f"SELECT srs_id, CAST({column} AS BLOB) FROM gpkg_spatial_ref_sys").fetchall()
            named = [(key,) for key, wkt in rows if wkt and names_a_file(wkt.replace(b"\0", b"").decode("latin-1"))]
            database.executemany(f"UPDATE gpkg_spatial_ref_sys SET {column} = 'undefined' WHERE srs_id IS ?", named)


def _load(source: str, name: str | None) -> Layer:
    import pyogrio.raw
    import shapely

    with gdal_faults():
        _check_count(pyogrio.read_info(source, layer=name, force_feature_count=True)["features"])
        meta, _, wkb, values = pyogrio.raw.read(source, layer=name, force_2d=True, datetime_as_string=True)
        geometries = list(shapely.from_wkb(wkb, on_invalid="fix"))
        columns = {str(field): column.tolist() for field, column in zip(meta["fields"], values, strict=True)}
    _check_count(len(geometries))
    crs = meta["crs"]
    code = re.fullmatch(r"EPSG:([0-9]+)", crs or "")
    # A null number comes as NaN, the only value that differs from itself.
    columns = {field: [value if value == value else None for value in column] for field, column in columns.items()}
    return Layer(int(code[1]) if code else crs, geometries, columns)


def _check_count(features: int) -> None:
    if features > MAX_FEATURES:
        raise FormatError(f"il livello supera il limite di {MAX_FEATURES} elementi: dividerlo in più parti.")


def _geojson(text: str) -> Loaders:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as fault:
        cause = f"il GeoJSON è incompleto o ha un errore di sintassi al carattere {fault.colno}: esportarlo di nuovo."
        raise FormatError(cause, row=fault.lineno) from None
    except (ValueError, RecursionError):
        raise FormatError(DAMAGED) from None
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if document.get("type") not in ("Feature", "FeatureCollection") or not isinstance(features, list):
        raise FormatError("il file JSON non è un GeoJSON: deve contenere una «FeatureCollection».")
    _check_count(len(features))
    name = clean_text(str(document.get("name") or ""))[:100] or "GeoJSON"
    return {name: partial(_geojson_layer, document.get("crs"), features)}


def _geojson_layer(crs: object, features: list[Any]) -> Layer:
    import shapely

    features = [feature if isinstance(feature, dict) else {} for feature in features]
    texts = [json.dumps(feature.get("geometry")) for feature in features]
    geometries = list(shapely.from_geojson(texts, on_invalid="ignore")) if texts else []
    for index, geometry in enumerate(geometries):
        if geometry is None:
            geometries[index] = _lenient_shape(features[index].get("geometry"))
    properties = [found if isinstance(found := feature.get("properties"), dict) else {} for feature in features]
    columns = {_UNSTORABLE.sub("\ufffd", name): values for name, values in as_columns(properties).items()}
    if crs is not None:
        return Layer(_named_crs(crs), geometries, columns)
    if any(geometry is not None and abs(geometry.bounds[3]) > 180 for geometry in geometries[:1000]):
        return Layer(None, geometries, columns)
    return Layer(4326, geometries, columns, (ASSUMED_WGS84,))


def _lenient_shape(geometry: Any) -> Any:
    """A geometry that GEOS's strict reader refuses, such as one whose rings are not closed."""
    import shapely.geometry
    from shapely.errors import ShapelyError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return shapely.geometry.shape(geometry)
    except (ShapelyError, AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
        return None


def _named_crs(crs: object) -> int | None:
    """The EPSG code in the `crs` member of a GeoJSON of before 2016. A link is never followed."""
    properties = crs.get("properties") if isinstance(crs, dict) else None
    name = str(properties.get("name", "")) if isinstance(properties, dict) else ""
    if name.upper().endswith("CRS84"):
        return 4326
    code = re.search(r"(?i)EPSG(?:[:/][0-9.]{0,8})?[:/]([0-9]{4,6})$", name)
    return int(code[1]) if code else None
