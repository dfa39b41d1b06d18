"""The requests to try around a sound one: those that schemathesis makes from the schema, and values at the edges."""

import copy
import json
from dataclasses import dataclass, field, replace
from urllib.parse import urlencode

import hypothesis
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from schemathesis import GenerationMode
from schemathesis.core import NotSet
from schemathesis.transport.serialization import Binary

from apps.common.fields import Upload

JSON, FORM, MULTIPART = "application/json", "application/x-www-form-urlencoded", "multipart/form-data"


def nested(depth):
    return [nested(depth - 1)] if depth else []


# What a schema cannot ask for, and what PostgreSQL, a date or a float cannot hold.
TEXTS = ["a\0b", "a\ud800b", "È" * 70_000, "a\r\nb\x1b\ufffe"]
INTEGERS = [0, -1, 2**15, 2**31, 2**63 - 1, 10**400]
EDGES = {
    "string": TEXTS,
    "integer": INTEGERS,
    "number": [0, -1, 5e-324, 1e308, -1e308, 10**400, float("inf"), "NaN"],
    "date": ["0001-01-01", "9999-12-31", "1900-01-01", "2200-12-31"],
    "date-time": ["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", "2025-03-30T02:30:00"],
    "binary": [Upload("vuoto", b""), Upload("a.pdf", b"\0\xff" * 9)],
    "object": [{text: 1} for text in TEXTS[:2]],
    None: [*TEXTS[:2], 10**400, float("inf"), nested(200)],
}


@dataclass(frozen=True)
class Variant:
    query: dict = field(default_factory=dict)
    body: object = None
    media_type: str | None = None
    note: str = "the sound request"

    def query_string(self):
        return urlencode(self.query, doseq=True, errors="surrogatepass")

    def content(self):
        """The body's bytes, and their content type."""
        if self.media_type is None:
            return b"", ""
        if self.media_type == JSON or not isinstance(self.body, dict):
            # 1e999 is valid JSON, which Python reads as infinity.
            return json.dumps(self.body, default=repr).replace("Infinity", "1e999").encode(), self.media_type
        parts = {ascii(name)[1:-1]: _part(value) for name, value in self.body.items()}
        if self.media_type == FORM:
            return urlencode(parts, doseq=True).encode(), FORM
        return encode_multipart(BOUNDARY, parts), MULTIPART_CONTENT


def _part(value):
    if isinstance(value, Upload):
        return SimpleUploadedFile(*value)
    if isinstance(value, Binary):
        return SimpleUploadedFile("file", value.data)
    if isinstance(value, list):
        return [repr(each) if isinstance(each, list) else _part(each) for each in value]
    return "" if value is None else str(value).encode(errors="replace").decode()


def _cases(operation, random_examples):
    """Schemathesis' boundary cases, valid and not, and then its random ones."""
    schema, modes = operation.schema, list(GenerationMode)
    cases = list(
        schema.iter_coverage_cases(operation, generation_modes=modes, generation_config=schema.config.generation)
    )
    if random_examples:

        @hypothesis.settings(
            max_examples=random_examples,
            derandomize=True,
            database=None,
            deadline=None,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(hypothesis.strategies.one_of(*map(operation.as_strategy, modes)))
        def collect(case):
            cases.append(case)

        collect()
    return [case for case in cases if case.method.lower() == operation.method.lower()]


def generated(operation, sound, random_examples):
    """Each case whole, and each of its values alone in the sound request, where no missing id stops it early."""
    found = {}
    for case in _cases(operation, random_examples):
        body, media_type = (None, None) if isinstance(case.body, NotSet) else (case.body, case.media_type)
        variants = [Variant(dict(case.query or {}), body, media_type, f"{media_type} {case.query} {body!a}")]
        for name, value in (case.query or {}).items():
            variants.append(replace(sound, query=sound.query | {name: value}, note=f"?{name}={value!a}"))
        if isinstance(body, dict) and isinstance(sound.body, dict):
            for name, value in body.items():
                variants.append(replace(sound, body=sound.body | {name: value}, note=f"{name!a}={value!a}"))
        found |= {variant.note: variant for variant in variants}
    return list(found.values())


def _edges(schema, value, components):
    """(what changed, the whole new value), for every place that `schema` has in `value`."""
    while "$ref" in schema or "allOf" in schema or "oneOf" in schema:
        inner = schema.get("allOf") or schema.get("oneOf")
        schema = inner[0] if inner else components[schema["$ref"].rpartition("/")[2]]
    kind = schema["format"] if schema.get("format", "") in EDGES else schema.get("type")
    for edge in EDGES.get(kind, ()):
        yield f"={edge!a}", edge
    if kind == "binary" and value:
        yield " with a long name", Upload("è" * 300 + value.name, value.data)
    elif kind == "array":
        first, *others = value or [None]
        for note, item in _edges(schema.get("items", {}), first, components):
            yield f"[0]{note}", [item, *others]
        yield " twice", [first, first]
    elif kind == "object":
        value = value or {}
        free = schema.get("additionalProperties")
        properties = dict.fromkeys(value or ["a"], free) if isinstance(free, dict) else schema.get("properties", {})
        for name, inner in properties.items():
            for note, item in _edges(inner, value.get(name), components):
                yield f".{name}{note}", value | {name: item}
        for name in value:
            yield f" without {name}", {key: item for key, item in value.items() if key != name}


def at_the_edges(definition, sound, components):
    """The sound request with one value changed, in turn in each place that the operation's `definition` has."""
    asked = {each["name"]: each["schema"] for each in definition.get("parameters", ()) if each["in"] == "query"}
    queries = _edges({"type": "object", "properties": asked}, sound.query, components) if asked else ()
    variants = [replace(sound, query=query, note=f"?{note}") for note, query in queries]
    content = definition.get("requestBody", {}).get("content", {})
    if sound.media_type:
        bodies = _edges(content[sound.media_type]["schema"], copy.deepcopy(sound.body), components)
        for note, body in bodies:
            variants.append(replace(sound, body=body, note=f"body{note}"))
            if sound.media_type == JSON and note.endswith(("NaN'", "inf")):
                variants.append(replace(sound, body=body, media_type=MULTIPART, note=f"form{note}"))
    return variants
