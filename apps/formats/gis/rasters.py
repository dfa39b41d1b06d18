"""The cells of a GeoTIFF, an ESRI grid (.asc or .flt) or an .xyz file, as the file has them.

GDAL is allowed its GeoTIFF driver only, on bytes in memory and with no side files. The others are parsed here, since
GDAL reads a cell that is not a number as zero, and assumes what the header of an .flt leaves out.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.formats.errors import FormatError
from apps.formats.gis.crs import names_a_file
from apps.formats.gis.point_grids import fill_grid, grid_axis, is_point_grid, read_points
from apps.formats.values.text import decode_text, quoted

MAX_CELLS = 36_000_000  # 6 km square at 1 m, 60 km at 10 m
MAX_SIDE_CELLS = 100_000  # A thin strip is stored in square tiles, and costs as much as one 256 cells wide.

_TIFF = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
_CITED_WKT = re.compile(rb"ESRI PE String = ([^\0]*)")
_UNKNOWN = (
    "il file non è un GeoTIFF né una griglia ASCII (ESRI .asc) o un .xyz. Un .flt va caricato in un archivio ZIP, "
    "con il suo .hdr."
)
_BYTE_ORDERS = {"lsbfirst": "<f4", "i": "<f4", "msbfirst": ">f4", "m": ">f4"}
_SYNONYMS = {"xdim": "dx", "ydim": "dy", "nodata": "nodata_value"}
_ONE_FLOAT_BAND = {"nbands": "1", "nbits": "32", "pixeltype": "float", "skipbytes": "0"}
_KEYS = "ncols|nrows|[xy]ll(?:corner|center)|cellsize|ul[xy]map|d[xy]|nodata_value"
_HEADER_LINE = re.compile(rf"\s*({_KEYS})[ \t]+(\S+)[ \t]*(?:\n|$)", re.IGNORECASE)
_PIECE = re.compile(r".{1,100000}\S*", re.DOTALL)  # whole words, however long or short the lines are
_METRES = ("", "m", "metre", "meter", "metres", "meters", "metri")


@dataclass(frozen=True)
class RasterFile:
    """A grid of values as its file has it, and where it lies.

    `values` are NaN where the file declares no data. `transform` is (a, b, c, d, e, f): the corner of the cell at a
    column and row is at x = a·column + b·row + c, y = d·column + e·row + f. `wkt` is the declared system.
    """

    values: NDArray[np.float32]
    transform: tuple[float, ...]
    wkt: str | None = None


def read_raster(data: bytes) -> RasterFile:
    """Read a GeoTIFF, an ESRI ASCII grid or an .xyz file, told apart by content."""
    if data.startswith(_TIFF):
        return _geotiff(data)
    try:
        text = decode_text(data)
    except FormatError:
        raise FormatError(_UNKNOWN) from None
    if not _HEADER_LINE.match(text) and is_point_grid(text):
        return _point_grid(text)
    header, start = _header(text)
    return _placed(_cells(text, start, *_shape(header)), header)


def read_float_grid(data: bytes, description: bytes) -> RasterFile:
    """Read an ESRI .flt, given its .hdr as ArcGIS or GDAL writes it."""
    lines = (line.split() for line in decode_text(description).lower().split("\n"))
    pairs = [(_SYNONYMS.get(words[0], words[0]), words[1]) for words in lines if len(words) == 2]
    stated = dict(pairs)
    if stated.get("byteorder") not in _BYTE_ORDERS:
        raise FormatError("il file .hdr non indica l'ordine dei byte: «byteorder» deve essere LSBFIRST o MSBFIRST.")
    if any(stated.get(key, value) != value for key, value in _ONE_FLOAT_BAND.items()):
        raise FormatError("il file .hdr non descrive una sola banda di numeri a 32 bit: esportarlo come GeoTIFF.")
    if (unit := stated.get("zunits", "")) not in (*_METRES, "no"):
        raise FormatError(f"le quote sono in {quoted(unit)}: convertirle in metri.")
    header, _ = _header("".join(f"{key} {value}\n" for key, value in pairs if re.fullmatch(_KEYS, key)))
    rows, columns = _shape(header)
    if len(data) != 4 * rows * columns:
        raise FormatError(
            f"il file .hdr annuncia {rows * columns} quote ({columns} × {rows}), ma il .flt ne ha {len(data) // 4}: "
            "è incompleto, o i due file non vanno insieme."
        )
    values = np.frombuffer(data, _BYTE_ORDERS[stated["byteorder"]]).astype(np.float32).reshape(rows, columns)
    # Ordinary altitudes with their bytes reversed are numbers such as 1e-41, which would pass for sea level.
    if np.count_nonzero((values != 0) & (np.abs(values) < 1e-20)) > values.size / 10:
        raise FormatError(
            "le quote non hanno senso nell'ordine dei byte indicato dal file .hdr: correggere «byteorder»."
        )
    return _placed(values, header)


@contextmanager
def open_geotiff(source: bytes | Path) -> Iterator[Any]:
    """A rasterio dataset of these bytes, or of this stored file, and of nothing else."""
    import rasterio

    with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO"):
        if isinstance(source, bytes):
            with rasterio.MemoryFile(source) as memory, memory.open(driver="GTiff") as dataset:
                yield dataset
        else:
            with rasterio.open(source.resolve(), driver="GTiff") as dataset:
                yield dataset


def write_geotiff(
    values: NDArray[Any], transform: tuple[float, ...], crs: str, *, description: str, unit: str, **tags: str
) -> bytes:
    """A GeoTIFF of `values`: one float32 band, tiled and compressed without loss, with NaN as no data."""
    import rasterio

    height, width = values.shape
    layout = {"tiled": True, "blockxsize": 256, "blockysize": 256, "compress": "deflate", "predictor": 3}
    band = {"count": 1, "dtype": "float32", "nodata": np.nan, "width": width, "height": height}
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", crs=crs, transform=rasterio.Affine(*transform), **band, **layout) as dataset:
            dataset.update_tags(**tags)
            dataset.descriptions, dataset.units = (description,), (unit,)
            dataset.write(values.astype(np.float32, copy=False), 1)
        return bytes(memory.read())


def check_cells(columns: float, rows: float) -> None:
    """Refuse a grid over the limits."""
    if columns * rows > MAX_CELLS:
        raise FormatError(
            f"la griglia supera il limite di {MAX_CELLS // 1_000_000} milioni di celle: ritagliarla, dividerla o "
            "usare celle più grandi."
        )
    if max(columns, rows) > MAX_SIDE_CELLS:
        raise FormatError(f"un lato della griglia supera il limite di {MAX_SIDE_CELLS} celle: ritagliarla o dividerla.")


def _geotiff(data: bytes) -> RasterFile:
    if any(names_a_file(found[1].decode("latin-1")) for found in _CITED_WKT.finditer(data)):
        raise FormatError(
            "il sistema di riferimento del GeoTIFF rimanda a un altro file: esportarlo con un codice EPSG."
        )
    try:
        with warnings.catch_warnings(action="ignore"), open_geotiff(data) as dataset:
            return _band(dataset)
    except FormatError:
        raise
    except Exception as fault:  # rasterio lets GDAL's own error classes through, which share no base with its own
        raise FormatError("il GeoTIFF è danneggiato o incompleto: esportarlo di nuovo dal programma GIS.") from fault


def _band(dataset: Any) -> RasterFile:
    check_cells(dataset.width, dataset.height)
    check_cells(*dataset.block_shapes[0])
    if dataset.count != 1 or "complex" in dataset.dtypes[0] or dataset.colorinterp[0].name == "palette":
        raise FormatError("il GeoTIFF sembra un'immagine: un modello del terreno ha una sola banda, con le quote.")
    if dataset.transform.is_identity:
        raise FormatError("il TIFF non è georeferenziato: esportarlo come GeoTIFF dal programma GIS.")
    if (unit := dataset.units[0] or "").lower() not in _METRES:
        raise FormatError(f"le quote sono in {quoted(unit)}: convertirle in metri.")
    values = dataset.read(1, out_dtype="float32")
    values[dataset.read_masks(1) == 0] = np.nan
    values *= dataset.scales[0]
    values += dataset.offsets[0]
    return RasterFile(values, tuple(dataset.transform)[:6], dataset.crs.to_wkt() if dataset.crs else None)


def _point_grid(text: str) -> RasterFile:
    points = read_points(text)
    (columns, west, width), (rows, south, height) = grid_axis(points[:, 0]), grid_axis(points[:, 1])
    check_cells(int(columns.max()) + 1, int(rows.max()) + 1)
    header = {"xllcenter": west, "yllcenter": south, "dx": width, "dy": height}
    return _placed(fill_grid(rows, columns, points)[::-1], header)


def _shape(header: dict[str, float]) -> tuple[int, int]:
    """The rows and columns that an ESRI header announces."""
    columns, rows = header["ncols"], header["nrows"]
    if not all(count >= 1 and count.is_integer() for count in (columns, rows)):
        raise FormatError("«ncols» e «nrows» devono essere numeri interi positivi.")
    check_cells(columns, rows)
    if not (header["dx"] > 0 and header["dy"] > 0):
        raise FormatError("«cellsize» deve essere un numero positivo.")
    return int(rows), int(columns)


def _placed(values: NDArray[np.float32], header: dict[str, float]) -> RasterFile:
    """Rows that run from the north, placed as an ESRI header says."""
    width, height = header["dx"], header["dy"]
    if "ulxmap" in header and "ulymap" in header:
        west, north = header["ulxmap"] - width / 2, header["ulymap"] + height / 2
    else:
        west = header["xllcorner"] if "xllcorner" in header else header["xllcenter"] - width / 2
        south = header["yllcorner"] if "yllcorner" in header else header["yllcenter"] - height / 2
        north = south + len(values) * height
    if "nodata_value" in header:
        with np.errstate(over="ignore"):
            values[values == np.float32(header["nodata_value"])] = np.nan
    return RasterFile(values, (width, 0.0, west, 0.0, -height, north))


def _header(text: str) -> tuple[dict[str, float], int]:
    header: dict[str, float] = {}
    start = 0
    while line := _HEADER_LINE.match(text, start):
        key, row = line[1].lower(), text.count("\n", 0, line.start(1)) + 1
        if key in header:
            raise FormatError(f"«{key}» compare due volte nell'intestazione.", row=row)
        try:
            header[key] = float(line[2].replace(",", "."))
        except ValueError:
            raise FormatError(f"il valore {quoted(line[2])} di «{key}» non è un numero.", row=row) from None
        start = line.end()
    if not header:
        raise FormatError(_UNKNOWN)
    if "cellsize" in header:
        header["dx"] = header["dy"] = header["cellsize"]
    needed: list[tuple[str, ...]] = [("ncols",), ("nrows",)]
    if not ("ulxmap" in header and "ulymap" in header):
        needed += [("xllcorner", "xllcenter"), ("yllcorner", "yllcenter")]
    for keys in (*needed, ("cellsize", "dx"), ("cellsize", "dy")):
        if not any(key in header for key in keys):
            raise FormatError(f"nell'intestazione della griglia manca «{keys[0]}».")
    return header, start


def _cells(text: str, start: int, rows: int, columns: int) -> NDArray[np.float32]:
    values, count = np.empty(rows * columns, dtype=np.float32), 0
    for piece in _PIECE.finditer(text, start):
        words = piece[0].replace(",", ".").split()
        if count + len(words) <= values.size:
            try:
                with np.errstate(over="ignore"):
                    values[count : count + len(words)] = np.array(words, dtype=float)
            except ValueError:
                word = next(word for word in re.finditer(r"\S+", piece[0]) if not _is_number(word[0]))
                row = text.count("\n", 0, piece.start() + word.start()) + 1
                raise FormatError(f"la quota {quoted(word[0])} non è un numero.", row=row) from None
        count += len(words)
    if count != values.size:
        raise FormatError(
            f"l'intestazione annuncia {values.size} quote ({columns} × {rows}), ma il file ne ha {count}: "
            "è incompleto o è stato modificato."
        )
    return values.reshape(rows, columns)


def _is_number(word: str) -> bool:
    try:
        float(word.replace(",", "."))
    except ValueError:
        return False
    return True
