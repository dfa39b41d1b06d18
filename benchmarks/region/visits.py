"""Who is at work, and what each opens. Every address names rows that its user may see."""

import random
import string
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import quote

from apps.accounts.models import User
from apps.accounts.roles import ARPA, EVERYONE, STAFF, TERRITORIAL, Role
from apps.campaigns.models import BroadbandReading, Campaign, Evaluation
from apps.catasto.models import Impianto, Receptor, Site
from apps.documents.models import Document
from apps.dossiers.models import Dossier
from apps.forecasts.models import Forecast

TEAM = (
    *("tecnico-1", "gestore-1", "regione", "responsabile", "comune-1", "asl-1", "provincia-1", "amministratore"),
    *("gestore-2", "gestore-3", "gestore-4"),
    *(f"tecnico-{number}" for number in range(2, 11)),
)
ROWS = {
    "impianto": Impianto,
    "dossier": Dossier,
    "document": Document,
    "campaign": Campaign,
    "evaluation": Evaluation,
    "forecast": Forecast,
}
CHOICES = 200
CHANGES = {
    "/api/v1/broadband-readings/{id}/": (BroadbandReading, {"version": 1, "value": 1.234}),
    "/api/v1/receptors/{id}/": (Receptor, {"version": 1, "name": "Ricettore rinominato"}),
}


@dataclass(frozen=True)
class Page:
    """`weight` is how often it is opened. The names in `address` are filled anew for each request."""

    kind: str
    address: str
    weight: int = 1
    roles: frozenset[str] = frozenset(EVERYONE)


def _pages(kind: str, roles: Iterable[str], weights: dict[str, int]) -> list[Page]:
    return [Page(kind, address, weight, frozenset(roles)) for address, weight in weights.items()]


PAGES = [
    Page("home", "/", 8),
    *_pages("list", EVERYONE, {"/siti/": 3, "/impianti/": 3, "/istanze/": 5, "/documenti/": 2, "/risanamenti/": 1}),
    *_pages("list", EVERYONE, {"/siti/?pagina={page}": 1, "/impianti/?pagina={page}": 1}),
    *_pages("list", EVERYONE, {"/istanze/?pagina={page}": 1, "/istanze/?waiting_for=arpa": 2}),
    *_pages("list", EVERYONE, {"/impianti/?comune={comune}": 2, "/impianti/?status=authorised": 1}),
    *_pages("list", EVERYONE, {"/impianti/?incomplete=true": 1, "/siti/?ordina=-impianti_count": 1}),
    *_pages("list", (*ARPA, Role.GESTORE), {"/diagrammi/": 1}),
    *_pages("list", (*STAFF, *TERRITORIAL), {"/ricettori/": 1}),
    *_pages("list", STAFF, {"/campagne/": 3, "/previsioni/": 2, "/posta/": 1, "/elaborazioni/": 1, "/registro/": 1}),
    *_pages("search", EVERYONE, {"/siti/?q={name}": 4, "/impianti/?q={name}": 3, "/istanze/?q={name}": 3}),
    *_pages("search", EVERYONE, {"/documenti/?q={name}": 1}),
    *_pages("search", STAFF, {"/ricettori/?q={town}": 1, "/campagne/?q={town}": 1, "/previsioni/?q={town}": 1}),
    *_pages("search", STAFF, {"/posta/?q={name}": 1, "/registro/?q={name}": 1}),
    *_pages("detail", EVERYONE, {"/siti/{site}/": 6, "/impianti/{impianto}/": 3, "/documenti/{document}/": 2}),
    *_pages("detail", EVERYONE, {"/istanze/{dossier}/": 5, "/istanze/{dossier}/versioni/1/": 2}),
    *_pages("detail", ARPA, {"/campagne/{campaign}/": 2, "/campagne/valutazioni/{evaluation}/": 1}),
    *_pages("detail", ARPA, {"/previsioni/{forecast}/": 2}),
    *_pages("detail", STAFF, {"/statistiche/": 1}),
    *_pages("map", EVERYONE, {"/mappa/": 2, "/mappa/siti/": 2, "/mappa/siti/{site}/": 3, "/mappa/dintorni/?{box}": 3}),
    *_pages("api", EVERYONE, {"/api/v1/sites/": 1, "/api/v1/sites/?search={name}": 1, "/api/v1/impianti/": 1}),
    *_pages("api", EVERYONE, {"/api/v1/configurations/?page={page}": 1, "/api/v1/impianti/{impianto}/": 1}),
    *_pages("api", EVERYONE, {"/api/v1/dossiers/": 2, "/api/v1/dossiers/{dossier}/": 1, "/api/v1/documents/": 1}),
    *_pages("api", STAFF, {"/api/v1/campaigns/": 1, "/api/v1/forecasts/": 1, "/api/v1/audit-events/": 1}),
    *_pages("map", ARPA, {"/api/v1/public-map/": 1}),
]
SAVES = _pages("save", ARPA, dict.fromkeys(CHANGES, 6))


class Edits:
    """Changes for all the users, each to a row that nobody else has changed."""

    def __init__(self) -> None:
        self._ids = {
            address: list(model.objects.values_list("pk", flat=True)) for address, (model, _change) in CHANGES.items()
        }
        for ids in self._ids.values():
            random.Random(0).shuffle(ids)

    def next_at(self, page: Page) -> tuple[str, dict]:
        return page.address.format(id=self._ids[page.address].pop()), CHANGES[page.address][1]


class Visitor:
    def __init__(self, username: str, seed: int = 0) -> None:
        self.user, self.rng = User.objects.get(username=username), random.Random(f"{username} {seed}")
        self.pages = [page for page in PAGES if self.user.role in page.roles]
        self._ids = {name: self._some(model, "pk") for name, model in ROWS.items()}
        self._sites = self._some(Site, "pk", "name", "comune", "comune__name", "latitude", "longitude")
        self._last_page = max(1, Site.objects.visible_to(self.user).count() // 50)

    def _some(self, model: type, *columns: str) -> list[tuple]:
        rows = list(model.objects.visible_to(self.user).order_by("pk").values_list(*columns))
        return self.rng.sample(rows, min(len(rows), CHOICES))

    def next_page(self) -> Page:
        pages = [*self.pages, *(page for page in SAVES if self.user.role in page.roles)]
        return self.rng.choices(pages, [page.weight for page in pages])[0]

    def address(self, page: Page) -> str:
        site, name, comune, town, latitude, longitude = self.rng.choice(self._sites)
        box = f"west={longitude - 0.006}&south={latitude - 0.003}&east={longitude + 0.006}&north={latitude + 0.003}"
        values = {"site": site, "name": quote(name), "comune": comune, "town": quote(town), "box": box}
        values["page"] = self.rng.randint(1, self._last_page)
        named = {field for _text, field, _format, _conversion in string.Formatter().parse(page.address)}
        return page.address.format(**values, **{key: self.rng.choice(self._ids[key])[0] for key in named & set(ROWS)})
