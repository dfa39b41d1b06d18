"""What can be posted: the routes, read from the URL table and the views' code, and the buttons in the templates."""

import functools
import html
import inspect
import re
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from urllib.parse import urljoin, urlsplit

from django.conf import settings
from django.urls import Resolver404, URLResolver, get_resolver, resolve

SIGNS_OF_A_POST = {"POST", "FILES"}
OWN_PACKAGES = ("apps", "dm381site", "tests")

POSTING_FORM = re.compile(r'(<form\b[^>]*\bmethod="post"[^>]*>)(.*?)</form>', re.DOTALL | re.IGNORECASE)
NAMED_BUTTON = re.compile(r'<button\b[^>]*\sname="[^>]*>')
HTMX_POST = re.compile(r'\shx-post="([^"]+)"')


def is_page(view):
    """Whether this is not a view of the API, which has tests of its own."""
    return not hasattr(view, "cls")


def routes_that_take_a_post(patterns=None, prefix=""):
    """The names of the pages whose view takes a POST."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{prefix}{pattern.namespace}:" if pattern.namespace else prefix
            yield from routes_that_take_a_post(pattern.url_patterns, inner)
        elif is_page(pattern.callback) and takes_a_post(pattern.callback, pattern.default_args):
            yield f"{prefix}{pattern.name or pattern.lookup_str}"


def takes_a_post(view, arguments=None):
    """Whether the view answers only POST, has a `post` method, or can reach code of ours that mentions a POST."""
    if getattr(view, "methods", None) == ("POST",) or hasattr(getattr(view, "view_class", None), "post"):
        return True
    waiting, seen = [view, arguments], {}
    while waiting:
        thing = waiting.pop()
        if id(thing) not in seen:
            seen[id(thing)] = thing
            if isinstance(thing, FunctionType) and _is_ours(thing) and SIGNS_OF_A_POST & _words(thing.__code__):
                return True
            waiting.extend(_reached_from(thing))
    return False


def _is_ours(thing):
    name = thing.__name__ if isinstance(thing, ModuleType) else getattr(thing, "__module__", None)
    return str(name).partition(".")[0] in OWN_PACKAGES


@functools.cache
def _words(code):
    """The names and the strings in a function and in those defined inside it."""
    words = {*code.co_names, *(each for each in code.co_consts if isinstance(each, str))}
    return words.union(*(_words(each) for each in code.co_consts if isinstance(each, CodeType)))


def _reached_from(thing):
    """What a view that holds `thing` could call through it."""
    kind = type(thing)  # Not `isinstance`, which would wake lazy objects.
    if kind is FunctionType:
        yield [cell.cell_contents for cell in thing.__closure__ or ()]
        yield [vars(thing), thing.__defaults__, thing.__kwdefaults__]
        if _is_ours(thing):
            words = _words(thing.__code__)
            for named in (thing.__globals__[word] for word in words & thing.__globals__.keys()):
                if type(named) is not ModuleType:
                    yield named
                elif _is_ours(named):
                    yield [vars(named).get(word) for word in words]
    elif kind in (list, tuple, set, frozenset):
        yield from thing
    elif kind is dict:
        yield from thing.values()
    elif kind is functools.partial:
        yield [thing.func, thing.args, thing.keywords]
    elif kind in (staticmethod, classmethod) or inspect.ismethod(thing):
        yield thing.__func__
    elif issubclass(kind, type):
        yield [dict(vars(base)) for base in thing.__mro__ if _is_ours(base)]
    elif _is_ours(kind):
        yield [kind, getattr(thing, "__dict__", None)]


def _attribute(tag, name):
    found = re.search(rf'\s{name}="([^"]*)"', tag)
    return html.unescape(found[1]) if found else ""


@functools.cache
def buttons_in_templates():
    """Each button that sends a name, as `do=save`. Where a template computes the value, as `do=remove-antenna:*`."""
    folders = [Path(folder) for engine in settings.TEMPLATES for folder in engine["DIRS"]]
    sources = (path.read_text() for folder in folders for path in folder.rglob("*.html"))
    return frozenset(
        f"{_attribute(tag, 'name')}={re.sub(r'[{].*', '*', _attribute(tag, 'value'))}"
        for source in sources
        for tag in NAMED_BUTTON.findall(source)
    )


def buttons_pressed(data):
    """The buttons that send this form data."""
    for button in buttons_in_templates():
        name, _, value = button.partition("=")
        if name in data and (data[name].startswith(value[:-1]) if value.endswith("*") else data[name] == value):
            yield button


def posts_offered_by(page, path):
    """What the HTML `page`, shown at `path`, lets a user post: (route, button), or (route, "") for any button."""
    targets = [(html.unescape(address), "") for address in HTMX_POST.findall(page)]
    targets += [(_attribute(tag, "action"), inside) for tag, inside in POSTING_FORM.findall(page)]
    for address, inside in targets:
        try:
            match = resolve(urlsplit(urljoin(path, address)).path)
        except Resolver404:
            continue
        if is_page(match.func):
            yield match.view_name, ""
            for tag in NAMED_BUTTON.findall(inside):
                sent = {_attribute(tag, "name"): _attribute(tag, "value")}
                yield from ((match.view_name, button) for button in buttons_pressed(sent))
