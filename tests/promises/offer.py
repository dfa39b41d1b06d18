"""What this checkout offers to programs, and what it has stopped offering since a release.

Record a release, from its checkout, with `python -m tests.promises.offer tests/promises/releases/N/offer.json.gz`.
"""

import ast
import gzip
import inspect
import json
import re
import sys
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
GONE = object()


def record():
    return {"outside": sorted(outside()), "python": dict(python_names())}


def outside():
    """One line for each route, API operation, parameter and field, command and flag."""
    from django.urls import get_resolver

    return {*_routes(get_resolver(), "/"), *_api(), *_commands()}


def _routes(resolver, prefix):
    for entry in resolver.url_patterns:
        address = prefix + re.sub(r"\(\?P<\w+>.*?\)|<.*?>", "{}", str(entry.pattern)).strip("^$")
        if hasattr(entry, "url_patterns"):
            yield from _routes(entry, address)
        else:
            yield f"route {address}"


def _api():
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(public=True)
    for address, operations in schema["paths"].items():
        for method, operation in operations.items():
            name = f"{method.upper()} {address}"
            yield name
            for parameter in operation.get("parameters", ()):
                yield f"{name} parameter {parameter['name']}"
            for media in operation.get("requestBody", {}).get("content", {}).values():
                for field, required in _fields(schema, media["schema"]):
                    yield f"{name} accepts {field}"
                    if required and "." not in field:
                        yield f"{name} requires {field}"
            for status, response in operation["responses"].items():
                if status.startswith("2"):
                    for media in response.get("content", {}).values():
                        yield from (f"{name} answers {field}" for field, _ in _fields(schema, media.get("schema", {})))


def _fields(schema, node, prefix="", within=()):
    """Every field at any depth, and whether it is required."""
    if reference := node.get("$ref"):
        if reference not in within:
            target = schema["components"]["schemas"][reference.rpartition("/")[2]]
            yield from _fields(schema, target, prefix, (*within, reference))
        return
    for part in [*node.get("allOf", ()), *filter(None, [node.get("items")])]:
        yield from _fields(schema, part, prefix, within)
    for name, part in node.get("properties", {}).items():
        yield prefix + name, name in node.get("required", ())
        yield from _fields(schema, part, f"{prefix}{name}.", within)


def _commands():
    from django.core.management import load_command_class

    for path in ROOT.glob("apps/*/management/commands/[a-z]*.py"):
        parser = load_command_class(f"apps.{path.parts[-4]}", path.stem).create_parser("dm381", path.stem)
        yield f"command {path.stem}"
        yield from (f"command {path.stem} {flag}" for flag in parser._option_string_actions)


def source_modules():
    """Each module of the apps with its syntax tree, but for the migrations."""
    for path in sorted((ROOT / "apps").rglob("*.py")):
        if "migrations" not in path.parts:
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            yield name, ast.parse(path.read_text())


def python_names():
    """Each module, and each public constant, function, class, method and property, with its parameters."""
    for name, tree in source_modules():
        yield name, None
        public = {*_defined(tree), *vars(import_module(name)).get("__all__", ())}
        yield from ((f"{name}:{each}", _parameters(find(f"{name}:{each}"))) for each in sorted(public))


def _defined(tree):
    for node in tree.body:
        targets = getattr(node, "targets", None) or [getattr(node, "target", None)]
        constants = [each.id for each in targets if isinstance(each, ast.Name) and each.id.isupper()]
        yield from (each for each in constants if each[0] != "_")
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
            yield node.name
        if isinstance(node, ast.ClassDef) and node.name[0] != "_":
            members = (each.name for each in node.body if isinstance(each, ast.FunctionDef) and each.name[0] != "_")
            yield from (f"{node.name}.{member}" for member in members)


def find(name):
    """What `module:attribute` stands for, or GONE."""
    module, _, attributes = name.partition(":")
    try:
        found = import_module(module)
    except ImportError:
        return GONE
    for attribute in filter(None, attributes.split(".")):
        found = getattr(found, attribute, GONE)
    return found


def _parameters(thing):
    """A callable's parameters as [name, whether it can be positional, whether it is required]."""
    if not (inspect.isclass(thing) or inspect.isroutine(thing)):
        return None
    try:
        parameters = list(inspect.signature(thing).parameters.values())
    except (TypeError, ValueError):
        return None
    named = (each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD))
    return [[each.name, each.kind is not each.KEYWORD_ONLY, each.default is each.empty] for each in named]


def accepts_old_calls(before, now):
    """Whether every call that fitted the parameters `before` still fits."""
    if before and now and before[0][0] == "self":
        before, now = before[1:], now[1:]
    positional = [name for name, can_be, _ in before if can_be]
    return (
        [name for name, can_be, _ in now if can_be][: len(positional)] == positional
        and {name for name, *_ in before} <= {name for name, *_ in now}
        and {name for name, _, required in now if required} <= {name for name, _, required in before if required}
    )


def broken_names(released):
    """The Python names of a release that are gone, or that refuse a call which they took."""
    for name, before in released.items():
        if (thing := find(name)) is GONE:
            yield f"{name} is gone"
        elif before and not accepts_old_calls(before, _parameters(thing) or []):
            yield f"{name} takes other parameters"


def broken_outside(released, now):
    """The routes, API fields and flags of a release that are gone, and the fields newly required."""
    released = set(released)
    yield from (f"{line} is gone" for line in sorted(released - now) if " requires " not in line)
    for line in sorted(now - released):
        operation, requires, _field = line.partition(" requires ")
        if requires and operation in released:
            yield f"{line}, which it did not"


if __name__ == "__main__":
    import os

    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    Path(sys.argv[1]).write_bytes(gzip.compress(json.dumps(record()).encode(), mtime=0))
