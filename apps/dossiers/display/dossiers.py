"""A dossier in words and on a map, for pages and panels."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.catasto.display.map_features import SURROUNDINGS_M, collection
from apps.common import svg
from apps.common.lists import Badge
from apps.dossiers.models import Dossier
from apps.dossiers.models.contents import Contents, PlaceContents
from apps.formats.geo.coordinates import distance_m
from apps.formats.gis.writers import point_feature
from apps.formats.values.dates import format_date

State = Dossier.State
URGENT_DAYS = 7


def countdown(what: str, due: date) -> Badge:
    """A badge with the days left until `what` is due, or the days by which it is late."""
    days = (due - timezone.localdate()).days
    if days < 0:
        late = ngettext("in ritardo di %s giorno", "in ritardo di %s giorni", -days) % -days
        return Badge(f"{what} {late}", "bad")
    left = ngettext("entro %s giorno", "entro %s giorni", days) % days if days else _("entro oggi")
    return Badge(f"{what} {left}", "warning" if days <= URGENT_DAYS else "neutral")


def running_term(dossier: Dossier) -> date | None:
    """The last day for whoever must act: ARPA's for the parere, then the Comune's."""
    if dossier.state in Dossier.AWAITING_PARERE:
        return dossier.parere_due
    return dossier.decision_due if dossier.state in Dossier.APPROVED else None


def term_badge(dossier: Dossier) -> Badge | None:
    """The countdown of a dossier's running term, or a note that the terms are paused; else None."""
    if due := running_term(dossier):
        return countdown(_("Decisione") if dossier.state in Dossier.APPROVED else _("Parere"), due)
    return Badge(_("Termini sospesi")) if dossier.state == State.DOCUMENTS_REQUESTED else None


def situation(dossier: Dossier) -> str:
    """A sentence that says where the dossier stands: who must do what, by when."""
    days = {
        name: format_date(day) if (day := getattr(dossier, name)) else ""
        for name in ("parere_due", "decision_due", "decided_on", "activated_on", "closed_on")
    }
    if dossier.state in Dossier.WITH_ARPA:
        text = _("L'agenzia deve dare il parere entro il %(parere_due)s.")
    elif dossier.state == State.DOCUMENTS_REQUESTED and dossier.parere_due:
        text = _("Il gestore deve integrare l'istanza. Il termine del parere resta il %(parere_due)s.")
    elif dossier.state == State.DOCUMENTS_REQUESTED:
        text = _("Il gestore deve integrare l'istanza. Fino ad allora i termini sono sospesi.")
    elif dossier.state in Dossier.APPROVED and dossier.decision_due:
        text = _("Il Comune può decidere fino al %(decision_due)s; dopo, il consenso è tacito.")
    elif dossier.state in Dossier.WITH_COMUNE:
        text = _("Si attende la decisione del Comune. Dopo un parere negativo il silenzio non vale come assenso.")
    elif dossier.state in Dossier.GRANTED:
        text = _("L'istanza è accolta dal %(decided_on)s. Il gestore deve comunicare l'attivazione.")
    elif dossier.state == State.ACTIVE:
        text = _("La configurazione è in esercizio dal %(activated_on)s.")
    else:
        text = _("L'istanza è chiusa dal %(closed_on)s.")
    return text % days


def contradicted_text(dossier: Dossier) -> str:
    """That facts contradict a live dossier's favourable parere, or nothing. It holds no data, so all may read it."""
    if not dossier.contradicted_on or dossier.state not in Dossier.OPEN_TO_PARERE:
        return ""
    message = _(
        "Dal %s, con i dati che l'agenzia ha registrato dopo il parere, per questa configurazione è previsto un "
        "superamento dei valori di legge. Il parere non ne tiene conto, e va riesaminato."
    )
    before = _("Prima di decidere, il Comune senta l'agenzia: i termini continuano a decorrere.")
    return message % format_date(dossier.contradicted_on) + f" {before}" * (dossier.state in Dossier.APPROVED)


def with_distances(origin: Contents, places: Iterable[PlaceContents]) -> list[tuple[PlaceContents, float | None]]:
    """Each place with its metres from `origin`, nearest first. The distance is None where a position is missing."""
    centre = origin.position
    rows = [(each, distance_m(*centre, *each.position) if centre and each.position else None) for each in places]
    return sorted(rows, key=lambda row: row[1] or 0.0)


def surroundings_map(origin: Contents, places: Iterable[PlaceContents]) -> dict[str, Any]:
    """The GeoJSON of an impianto and its declared places, in the colours of the catasto's maps."""
    features = []
    if origin.position:
        features.append(point_feature(*origin.position, {"radius_m": SURROUNDINGS_M, "fill": 0.03}))
        features.append(point_feature(*origin.position, {"title": origin.name or _("Impianto"), "size": 10}))
    for each in places:
        if each.position:
            lines = [each.get_place_display(), [_("Piani fuori terra"), str(each.floors)]]
            look = {"colour": svg.RED if each.sensitive else svg.GREEN, "size": 6}
            features.append(point_feature(*each.position, {"title": each.name, "lines": lines, **look}))
    legend = [
        (svg.BLUE, _("Impianto e raggio di 300 m")),
        (svg.GREEN, _("Abitazione o luogo pubblico")),
        (svg.RED, _("Ricettore sensibile")),
    ]
    return collection(features, legend)
