"""A dossier in words and on a map, for pages and panels."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.catasto.display.map_features import SURROUNDINGS_M, collection
from apps.catasto.models import Configuration
from apps.common import svg
from apps.common.lists import Badge
from apps.dossiers.models import Dossier, ParereOutcome
from apps.dossiers.models.contents import Contents, PlaceContents
from apps.dossiers.rules.procedures import Effect
from apps.dossiers.selectors.untitled import lacks_title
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


def _running(dossier: Dossier) -> tuple[str, date | None]:
    if dossier.state in Dossier.AWAITING_PARERE:
        return (
            (_("Silenzio assenso"), dossier.decision_due)
            if _consent_first(dossier)
            else (_("Parere"), dossier.parere_due)
        )
    if dossier.state in Dossier.WITH_COMUNE and dossier.route.effect is Effect.BY_CONSENT:
        return _("Decisione"), dossier.decision_due
    is_unbuilt = dossier.state in Dossier.GRANTED and not dossier.built_on
    return _("Opere"), dossier.build_due if is_unbuilt else None


def _consent_first(dossier: Dossier) -> bool:
    """Whether consent would be tacit before ARPA's own term ends, as it can while that is paused."""
    due = dossier.decision_due if dossier.route.effect is Effect.BY_CONSENT else None
    return due is not None and due < (dossier.parere_due or date.max)


def running_term(dossier: Dossier) -> date | None:
    """The last day for whoever must act: ARPA's for the parere, then the Comune's, then the gestore's for the works."""
    return _running(dossier)[1]


def term_badge(dossier: Dossier) -> Badge | None:
    """The countdown of a dossier's running term, or a note that the terms are paused; else None."""
    what, due = _running(dossier)
    if due:
        return countdown(what, due)
    is_paused = dossier.state == State.DOCUMENTS_REQUESTED or dossier.awaits_comune_documents
    return Badge(_("Termini sospesi")) if is_paused else None


def situation(dossier: Dossier) -> str:
    """A few sentences that say where the dossier stands: who must do what, by when."""
    dated = ("parere_due", "decision_due", "silence_due", "decided_on", "build_due", "activated_on", "closed_on")
    values = {name: format_date(day) if (day := getattr(dossier, name)) else "" for name in dated}
    values |= {"the": dossier.route.the, "The": capfirst(dossier.route.the)}
    values["reply_due"] = format_date(due) if (due := dossier.terms.reply_due) else ""
    return " ".join(_sentences(dossier)) % values


def _sentences(dossier: Dossier) -> Iterator[str]:
    if (needed := dossier.needed_route) and dossier.outcome in ("", ParereOutcome.NEGATIVE):
        yield _("%(The)s non ha le condizioni del suo procedimento.")
        yield needed.in_place_of_another
        if dossier.state in Dossier.AWAITING_PARERE and not dossier.route.is_notice:
            yield _("Il silenzio non la rende efficace.")
    if dossier.state in Dossier.UNDECIDED:
        yield from _before_parere(dossier) if dossier.state in Dossier.AWAITING_PARERE else [_after_parere(dossier)]
        if dossier.awaits_comune_documents:
            yield _("Il gestore deve inviare al Comune le integrazioni che questo ha chiesto.")
        if dossier.warned_on and not dossier.replied_on:
            yield _("Il termine per le osservazioni del gestore sul preavviso di diniego è il %(reply_due)s.")
    elif dossier.state in Dossier.GRANTED:
        yield from _granted(dossier)
    elif dossier.state == State.ACTIVE:
        yield _("La configurazione è in esercizio dal %(activated_on)s.")
        if dossier.is_opposed:
            yield _("Il parere dell'agenzia è negativo.")
    else:
        yield _("%(The)s è chiusa dal %(closed_on)s.")
        if dossier.state == State.REFUSED and dossier.configuration.state == Configuration.State.ACTIVE:
            yield _("L'impianto risulta ancora attivo, senza titolo: va spento, e la dismissione va comunicata.")


def _before_parere(dossier: Dossier) -> Iterator[str]:
    if dossier.state != State.DOCUMENTS_REQUESTED:
        yield _("L'agenzia deve dare il parere entro il %(parere_due)s.") if dossier.parere_due else dossier.route.then
    elif dossier.parere_due:
        yield _("Il gestore deve integrare %(the)s. Il termine del parere resta il %(parere_due)s.")
    else:
        yield _("Il gestore deve integrare %(the)s. Fino ad allora il termine del parere è sospeso.")
    if _consent_first(dossier):
        yield _(
            "Il termine del Comune decorre: senza un parere negativo, dopo il %(decision_due)s il consenso è tacito."
        )
    elif dossier.route.effect is Effect.UNLESS_OPPOSED and dossier.silence_due:
        yield _("Senza un parere negativo, dopo il %(silence_due)s l'impianto si può attivare.")


def _after_parere(dossier: Dossier) -> str:
    if dossier.route.effect is not Effect.BY_CONSENT:
        return dossier.route.if_favourable if dossier.state in Dossier.APPROVED else dossier.route.if_negative
    if dossier.decision_due:
        return _("Il Comune può decidere fino al %(decision_due)s; dopo, il consenso è tacito.")
    if dossier.had_negative_parere:
        return _("Si attende la decisione del Comune. Dopo un parere negativo il silenzio non vale come assenso.")
    if dossier.dissent_on:
        return _("Si attende la decisione del Comune. Dopo un dissenso motivato il silenzio non vale come assenso.")
    return _("Il termine del Comune è sospeso.")


def _granted(dossier: Dossier) -> Iterator[str]:
    if dossier.is_opposed:
        yield _("Il parere dell'agenzia è negativo: l'impianto non può essere attivato.")
        return
    if lacks_title(dossier):
        yield _(
            "Per la previsione dell'agenzia questa configurazione supera i valori di legge o la quota del gestore: "
            "%(the)s non dà titolo ad attivarla. Se è già in esercizio, l'attivazione va comunicata comunque."
        )
        return
    is_istanza = dossier.route.effect is Effect.BY_CONSENT
    yield _("%(The)s è accolta dal %(decided_on)s.") if is_istanza else _("%(The)s è efficace dal %(decided_on)s.")
    if dossier.route.effect is Effect.ALREADY_ON_AIR:
        yield _("Risulterà in esercizio dal primo giorno dichiarato.")
    else:
        yield _("Il gestore deve comunicare l'attivazione entro 15 giorni da quando avviene.")
    if dossier.build_due and not dossier.built_on and dossier.build_due < timezone.localdate():
        yield _("Le opere andavano realizzate entro il %(build_due)s: il Comune o l'agenzia registrino se lo sono.")


def contradicted_text(dossier: Dossier) -> str:
    """That facts contradict a live dossier's favourable parere, or nothing. It holds no data, so all may read it."""
    if not dossier.contradicted_on or dossier.state not in Dossier.OPEN_TO_PARERE:
        return ""
    message = _(
        "Dal %s, con i dati che l'agenzia ha registrato dopo il parere, per questa configurazione è previsto un "
        "superamento dei valori di legge. Il parere non ne tiene conto, e va riesaminato."
    )
    before = _("Prima di decidere, il Comune senta l'agenzia: i termini continuano a decorrere.")
    is_to_decide = dossier.state in Dossier.APPROVED and dossier.route.effect is Effect.BY_CONSENT
    return message % format_date(dossier.contradicted_on) + f" {before}" * is_to_decide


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
