"""The menus. A link is shown to those whom its view lets in, so the two cannot disagree."""

import functools
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import resolve, reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from apps.accounts.access import may_open
from apps.accounts.models import Agency

Entries = list[tuple[Any, str]]

MENU: list[tuple[Any, Entries]] = [
    (
        _("Catasto"),
        [
            (_("Siti"), "catasto:site-list"),
            (_("Impianti"), "catasto:impianto-list"),
            (_("Mappa"), "catasto:map"),
            (_("Ricettori"), "catasto:receptor-list"),
            (_("Schede degli edifici"), "catasto:building-list"),
            (_("Diagrammi d'antenna"), "catasto:pattern-list"),
            (_("Edifici e terreno"), "catasto:geodata"),
            (_("Importa un catasto"), "catasto:import"),
            (_("Completezza del catasto"), "catasto:completeness"),
        ],
    ),
    (_("Istanze"), [(_("Istanze"), "dossiers:list")]),
    (
        _("Previsioni"),
        [
            (_("Previsioni"), "forecasts:list"),
            (_("Rivalutazioni del catasto"), "forecasts:batch-list"),
            (_("Indicazioni sui luoghi"), "forecasts:held-rule-list"),
            (_("Limite assentibile"), "forecasts:share-list"),
        ],
    ),
    (
        _("Misure"),
        [
            (_("Campagne"), "campaigns:list"),
            (_("Misure storiche"), "campaigns:past-list"),
            (_("Centraline"), "campaigns:station-list"),
            (_("Strumenti"), "campaigns:instrument-list"),
        ],
    ),
    (_("Risanamenti"), [(_("Risanamenti"), "risanamenti:list")]),
    (
        _("Documenti"),
        [
            (_("Documenti emessi"), "documents:list"),
            (_("Posta in uscita"), "documents:outbox"),
            (_("Verifica un documento"), "documents:verify"),
            (_("File con dati personali"), "privacy:file-list"),
        ],
    ),
    (_("Statistiche"), [(_("Statistiche"), "overview:statistics")]),
    (
        _("Gestione"),
        [
            (_("Agenzia"), "accounts:agency"),
            (_("Utenti"), "accounts:user-list"),
            (_("Gestori"), "accounts:gestore-list"),
            (_("Enti"), "accounts:body-list"),
            (_("Comuni"), "accounts:comune-list"),
            (_("Testi del parere"), "dossiers:parere-wording"),
            (_("Testi dell'ordinanza"), "risanamenti:wording"),
            (_("Elaborazioni"), "jobs:list"),
            (_("Registro delle modifiche"), "accounts:audit-list"),
            (_("Accessi e scaricamenti"), "privacy:access-list"),
            (_("Dati personali"), "privacy:home"),
        ],
    ),
]

USER_MENU: Entries = [
    (_("Guida"), "overview:guide"),
    (_("Cambia la password"), "accounts:password-change"),
    (_("Verifica in due passaggi"), "accounts:own-factor"),
    (_("Token per l'API"), "accounts:token-list"),
]


@dataclass(frozen=True)
class MenuItem:
    """An entry of a menu: a link, or a group of `links`."""

    label: Any
    url: str = ""
    links: tuple["MenuItem", ...] = ()
    current: bool = False


@functools.cache
def _target(name: str) -> tuple[str, Any]:
    url = reverse(name)
    return url, resolve(url).func


def _links(request: HttpRequest, entries: Entries) -> tuple[MenuItem, ...]:
    targets = ((label, *_target(name)) for label, name in entries)
    return tuple(
        MenuItem(label, url, current=request.path.startswith(url))
        for label, url, view in targets
        if may_open(request.user, view)
    )


def _menu(request: HttpRequest) -> list[MenuItem]:
    groups = ((label, _links(request, entries)) for label, entries in MENU if request.user.is_authenticated)
    return [
        links[0] if len(links) == 1 else MenuItem(label, links=links, current=any(link.current for link in links))
        for label, links in groups
        if links
    ]


def page_frame(request: HttpRequest) -> dict[str, Any]:
    """The context that base.html needs, computed only if the template uses it."""
    return {
        "agency": SimpleLazyObject(Agency.current),
        "menu": SimpleLazyObject(lambda: _menu(request)),
        "user_menu": SimpleLazyObject(lambda: _links(request, USER_MENU)),
    }
