"""Finding every paged list among the URLs, and filling one with copies of its first row."""

import inspect
import itertools
from types import CodeType

from django.db import models
from django.urls import URLResolver, get_resolver

PAGING = {"Paginator", "paginate_queryset"}
_numbers = itertools.count(1000)


def _names_in(code):
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _pages(function, owner=None, seen=()):
    """Whether the function pages its rows, itself or through another function of the project."""
    function = inspect.unwrap(function)
    names = set(_names_in(function.__code__))
    scope = function.__globals__
    own_methods = owner if "self" in function.__code__.co_varnames else None  # A plain function cannot call them.
    holders = [own_methods, *(scope[name] for name in names if inspect.ismodule(scope.get(name)))]
    used = [*map(scope.get, names), *(inspect.getattr_static(each, name, None) for each in holders for name in names)]
    ours = {each for each in used if inspect.isfunction(each) and each.__module__.startswith("apps.")} - {*seen}
    return bool(names & PAGING) or any(_pages(each, owner, (*seen, *ours)) for each in ours)


def paged_urls(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{prefix}{pattern.namespace}:" if pattern.namespace else prefix
            yield from paged_urls(pattern.url_patterns, inner)
            continue
        view = pattern.callback
        owner = getattr(view, "view_class", None) or getattr(view, "cls", None)
        handler = getattr(owner, getattr(view, "actions", {}).get("get", "get"), None) if owner else view
        if handler and _pages(handler, owner):
            yield f"{prefix}{pattern.name}"


def _unique_sets(meta):
    yield from ([field] for field in meta.fields if field.unique and not field.primary_key)
    for constraint in (each for each in meta.constraints if isinstance(each, models.UniqueConstraint)):
        names = constraint.fields or [each.get_source_expressions()[0].name for each in constraint.expressions]
        yield [meta.get_field(name) for name in names]


def duplicate(row):
    """Another row like this one. It differs in the last field of each unique set, which may need a new parent."""
    twin = type(row)._base_manager.get(pk=row.pk)
    for *_others, field in _unique_sets(row._meta):
        value, number = getattr(twin, field.name), next(_numbers)
        if value is None:
            continue
        if field.is_relation:
            setattr(twin, field.name, duplicate(value))
        else:
            setattr(twin, field.name, f"{number:06}" if isinstance(value, str) else number)
    twin.pk = None
    type(row)._base_manager.bulk_create([twin])
    return twin
