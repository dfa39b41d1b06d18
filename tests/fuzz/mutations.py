"""Damage that gets past a format's outer checks: inside ZIP members, XML, JSON, SQLite, PNG chunks and TIFF tags."""

import io
import json
import re
import sqlite3
import struct
import zipfile
import zlib
from contextlib import closing, suppress

NUMBERS = (
    *("0", "-0", "1", "-1", "2", "13", "24", "32", "60", "99", "255", "360", "361", "999", "9999", "65536", "1048577"),
    *("2147483648", "4294967295", "9223372036854775808", "9" * 30, "9" * 400, "9" * 5000, "0." + "0" * 400 + "1"),
    *("1e9", "1e38", "1e308", "-1e308", "1e999", "1e-320", "1e-9", "nan", "NaN", "inf", "-Infinity", "1.500", "1,5"),
    *("", "-", ".", "0x10", "1_0", "²", "٣", "½", "１２"),
)
WORDS = (
    *("", " ", "\t", "\n", "\r", "\x00", "\x1a", "\x85", "\u2028", "\ufeff", "\u202e", "\ufffd", "İ", "ß", "😀", "'"),
    *('"', ";", ",", "|", "*", "<", ">", "&", "%s", "{0}", "[", "(", "\\", "\\u0000", "\\ud800", "&#0;", "&#xD800;"),
    *("_x0000_", "_xD800_", "=1+1", "#N/A", "dBm", "[dBµV/m]", "31/02/2025", "01/01/0001", "31/12/9999", "24:00"),
    *("0001-01-01T00:00:00+23:59", "../x", "=?utf-7?q?+2AA-?=", "sep=\n", "XFD1048576", "A0"),
)
INTEGERS = (0, 1, 2, 7, 127, 255, 256, 4096, 5999, 10_000, 32_767, 65_535, 10**6, 10**8, 2**31 - 1, 2**31, -2, -1)
FLOATS = (0.0, -1.0, 1e-320, 1e15, 1e308, -1e308, float("inf"), float("nan"))
ATTRIBUTES = ("table:number-rows-repeated", "table:number-columns-repeated", "text:c", "r", "s", "t", "count")
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman", "shift_jis")
MAX_BYTES = 1_000_000

_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")
_WORD = re.compile(r"\w+|\W")
_OPENING = re.compile(r"<([\w:]+)[^<>]*>")


def mutate(data, rng):
    """`data` with one to four faults."""
    for _ in range(rng.choice((1, 1, 1, 2, 2, 4))):
        data = _once(data, rng)[:MAX_BYTES]
    return data


def _once(data, rng):
    if data and rng.random() < 0.88:
        # What an earlier fault has made unreadable is damaged as bytes.
        with suppress(Exception):
            return _aware(data)(data, rng)
    return _bytes(data, rng)


def _aware(data):
    for start, way in ((b"PK", _zip), (b"SQLite", _sqlite), (b"\x89PNG", _png), (b"II*", _tiff), (b"%PDF", _pdf)):
        if data.startswith(start):
            return way
    return _bytes if b"\0\0" in data else {b"<": _xml, b"{": _json, b"[": _json}.get(data[:1], _text)


def _bytes(data, rng):
    in_use = [found.start() for found in re.finditer(rb"[^\0]", data[: rng.choice((64, 512, MAX_BYTES))])]
    at = rng.choice(in_use or [0])
    way = rng.randrange(10)
    if way == 0:
        return data[:at]
    if way == 1:
        return data[:at] + data[at + rng.randint(1, 64) :]
    if way == 2:
        return data[:at] + data[at : at + rng.randint(1, 64)] * rng.choice((1, 1000)) + data[at:]
    if way == 3:
        new = struct.pack(rng.choice(("<d", ">d")), rng.choice(FLOATS))
    elif way < 7:
        size = rng.choice((2, 4, 4, 8))
        new = (rng.choice(INTEGERS) % 256**size).to_bytes(size, rng.choice(("little", "big")))
    else:
        new = rng.randbytes(1)
    at -= at % rng.choice((1, len(new)))
    return data[:at] + new + data[at + len(new) :]


def _replaced(text, pattern, rng, new):
    """One match of `pattern` changed by `new`. Headers hold the counts and the units, so they are hit more often."""
    found = rng.choice(list(pattern.finditer(text))[: rng.choice((12, 60, None))])
    return text[: found.start()] + new(found[0]) + text[found.end() :]


def _text(data, rng):
    text, way = data.decode(), rng.randrange(12)
    if way < 4:
        text = _replaced(text, _NUMBER, rng, lambda _: rng.choice(NUMBERS))
    elif way == 4:  # the same number everywhere
        text = text.replace(rng.choice(_NUMBER.findall(text)), rng.choice(NUMBERS))
    elif way < 8:
        text = _replaced(text, _WORD, rng, lambda old: rng.choice(("", old)) + rng.choice(WORDS))
    elif way == 8:  # a long run, on which a careless regular expression takes for ever
        piece = re.compile(r".{1,3}", re.S)
        text = _replaced(
            text, piece, rng, lambda old: rng.choice((old, old[0], " ")) * rng.choice((300, 10_000, 60_000))
        )
    elif way == 9:
        return text.encode(rng.choice(ENCODINGS), "replace")
    else:
        lines = text.splitlines(keepends=True)
        start = rng.randrange(min(len(lines), rng.choice((8, len(lines)))))
        end = start + rng.choice((1, 1, 5, len(lines)))
        lines[start:end] = rng.choice(([], lines[start:end][::-1], lines[start:end] * 2, [lines[start]] * 500))
        text = "".join(lines)
    return text.encode()


def _xml(data, rng):
    text, way = data.decode(), rng.randrange(8)
    if way < 2:
        return _text(data, rng)
    if way < 5:
        value = re.compile(r'(?<==")(?!http|urn)[^"]*|(?<=>)[^<>]+(?=</)')
        return _replaced(text, value, rng, lambda _: rng.choice(NUMBERS + WORDS)).encode()
    found = rng.choice(list(_OPENING.finditer(text)))
    name = found[1]
    end = found.end() if found[0].endswith("/>") else text.index(f"</{name}>", found.end()) + len(name) + 3
    element = text[found.start() : end]
    new = rng.choice(
        (
            "",
            f"<{name}/>",
            element * rng.choice((2, 200)),
            f"<{name}>" * 5000 + element + f"</{name}>" * 5000,
            element.replace(name, f'{name} {rng.choice(ATTRIBUTES)}="{rng.choice(INTEGERS)}"', 1),
        )
    )
    return (text[: found.start()] + new + text[end:]).encode()


def _json(data, rng):
    if rng.random() < 0.3:
        return _text(data, rng)
    root, places = [json.loads(line) for line in data.splitlines()], []

    def collect(node):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            places.append((node, key))
            if isinstance(node[key], dict | list):
                collect(node[key])

    collect(root)
    node, key = rng.choice(places)
    old, other, way = node[key], rng.choice(places), rng.randrange(8)
    if way == 0:
        del node[key]
    elif way == 1 and isinstance(node, dict):
        node[rng.choice((*WORDS, "\ud800"))] = old
    elif way == 2:
        for _ in range(rng.choice((1, 50, 400))):
            node[key] = [node[key]]
    elif way == 3:
        node[key] = json.loads(json.dumps(other[0][other[1]]))
    elif way == 4:
        node[key] = rng.choice((None, True, [], {}, [old] * 300, "\ud800", "\x00"))
    else:
        node[key] = rng.choice((*INTEGERS, *FLOATS, 10**400, *WORDS[:12]))
    return "\n".join(map(json.dumps, root)).encode()


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(files):
    """A ZIP that is the same at every run."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def _zip(data, rng):
    files, way = members(data), rng.randrange(14)
    if way == 0:  # a field of the central directory
        at = data.index(b"PK\x01\x02")
        return data[:at] + _bytes(data[at:], rng)
    filled = [name for name, content in files.items() if content]
    central = [name for name in filled if re.search("sheet|content.xml|Strings|manifest.json", name)]
    name = rng.choice(rng.choice((filled, central or filled)))
    if way == 1:
        del files[name]
    elif way == 2:
        files[rng.choice((name.upper(), f"../{name}", f"a/{name}", name + "/", name[-4:]))] = files[name]
    elif way == 3:
        files[name] = rng.choice((b"", data, *files.values()))
    else:
        files[name] = _once(files[name], rng)
    return packed(files)


def _sqlite(data, rng):
    if rng.random() < 0.2:
        return _bytes(data, rng)
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(data)
        objects = database.execute("SELECT type, name FROM sqlite_master ORDER BY name").fetchall()
        for kind, name in objects:
            if kind == "trigger":
                database.execute(f'DROP TRIGGER "{name}"')
        tables = [name for kind, name in objects if kind == "table" and not name.startswith(("sqlite", "rtree"))]
        own = [name for name in tables if not name.startswith("gpkg")]
        table = rng.choice(rng.choice((tables, own)))
        found = database.execute(f'SELECT * FROM "{table}" ORDER BY rowid DESC')
        column, old = rng.choice([*zip((each[0] for each in found.description), found.fetchall()[0], strict=True)])
        if rng.random() < 0.2:
            renamed = f'ALTER TABLE "{table}" RENAME "{column}" TO "{rng.choice(WORDS)}"'
            database.execute(rng.choice((f'DROP TABLE "{table}"', f'DELETE FROM "{table}"', renamed)))
        else:
            new = rng.choice((*INTEGERS, *FLOATS, *WORDS, None, b"\xff\0"))
            if isinstance(old, bytes | str) and old and rng.random() < 0.8:
                new = _bytes(old, rng) if isinstance(old, bytes) else _text(old.encode(), rng).decode("latin-1")
            database.execute(f'UPDATE OR REPLACE "{table}" SET "{column}" = ?', [new])
        return database.serialize()


def png_chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def _png(data, rng):
    chunks, at = [], 8
    while at < len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        chunks.append([kind, data[at + 8 : at + 8 + length]])
        at += length + 12
    if rng.random() < 0.3:
        kind = rng.choice((b"PLTE", b"tRNS", b"iCCP", b"zTXt", b"eXIf", b"acTL", b"fcTL", b"pHYs", b"gAMA", b"IHDR"))
        chunks.insert(rng.randrange(len(chunks)), [kind, rng.randbytes(rng.choice((0, 3, 8, 13, 26)))])
    else:
        chunk = rng.choice(chunks)
        chunk[1] = _bytes(chunk[1], rng)
    return data[:8] + b"".join(png_chunk(*chunk) for chunk in chunks)


def _tiff(data, rng):
    if rng.random() < 0.4:
        return _bytes(data, rng)
    changed, (directory,) = bytearray(data), struct.unpack_from("<I", data, 4)
    entry = directory + 2 + 12 * rng.randrange(struct.unpack_from("<H", data, directory)[0])
    if rng.random() < 0.7:
        struct.pack_into("<HII", changed, entry + 2, 4, 1, rng.choice(INTEGERS) % 2**32)  # one LONG of that value
    else:
        struct.pack_into("<I", changed, entry + rng.choice((0, 4)), rng.choice(INTEGERS) % 2**32)
    return bytes(changed)


def _pdf(data, rng):
    return _text(data.decode("latin-1").encode(), rng).decode().encode("latin-1", "replace")
