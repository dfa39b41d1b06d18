"""A dossier's declarations, set against what the agency knows of the place.

Every message is fit for the gestore: it gives counts, heights and distances, and never a name that may be a resident's.
"""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.accounts.models import Comune, Gestore
from apps.campaigns.selectors.open_exceedances import open_exceedances
from apps.catasto.display.map_features import SURROUNDINGS_M
from apps.catasto.models import Receptor, Terrain
from apps.catasto.selectors.comune_check import ComuneCheck
from apps.compliance.forecast import Building, ForecastOutcome
from apps.compliance.forecast.places import FLOOR_HEIGHT_M
from apps.compliance.forecast.surfaces import footprints_on
from apps.compliance.law.regimes import Place
from apps.dossiers.models import DeclaredPlace, Dossier, Overruling, Version
from apps.dossiers.models.contents import Contents, PlaceContents
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.display.wording import bearing
from apps.forecasts.models import Forecast
from apps.forecasts.selectors.known_places import filed_places, measured_points
from apps.forecasts.selectors.places import buildings_around, in_local_metres
from apps.formats.geo.coordinates import LocalFrame
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

ALTITUDE_M = 10.0
"""A declared altitude this far from the terrain's is no error of the model: the altitude or the position is wrong."""
INSIDE_M = 1.0
"""An antenna nearer than this to a wall may be on the façade."""
SAME_PLACE_M, SAME_SCHOOL_M = 3.0, 30.0
IMPIANTO, RADIO, PLACES = "impianto", "radio", "places"


@dataclass(frozen=True)
class Contradiction:
    """A declaration that the agency's records contradict, and the section of the draft that holds it."""

    section: str
    message: str


@dataclass(frozen=True)
class _Known:
    """A building, or a place known by a position, in metres from the impianto. It has at least `floors`.

    `lived_in` and `unused` are both false for a building whose use nobody has recorded.
    """

    shape: Any
    floors: int
    lived_in: bool = False
    sensitive: bool = False
    roof_m: float | None = None
    unused: bool = False

    @property
    def where(self) -> str:
        inside = self.shape.point_on_surface()
        return bearing(inside.x, inside.y)


class Declarations:
    """What a draft or a filed version declares, and what is known within 300 m of it.

    `shown_to` is the gestore of a draft, which learns nothing of the places in its competitors' pending dossiers,
    nor of where the agency has measured. A filing that `lists_places` answers for those that it leaves out.
    """

    def __init__(
        self,
        filing: Contents,
        comune: Comune | None,
        places: Sequence[PlaceContents],
        shown_to: Gestore | None = None,
        lists_places: bool = True,
    ) -> None:
        assert filing.position
        self.filing, self.position, self.comune, self.shown_to = filing, filing.position, comune, shown_to
        self.lists_places = lists_places
        self.frame, self.comune_check = LocalFrame(*filing.position), ComuneCheck()
        self.places = [(each, self._point(*each.position)) for each in places if each.position]

    @cached_property
    def contradictions(self) -> list[Contradiction]:
        found = (
            (IMPIANTO, (*self._comune(), *self._altitude())),
            (RADIO, self._antennas()),
            (PLACES, (*self._omissions(), *self._understatements())),
        )
        return [Contradiction(section, text) for section, texts in found for text in dict.fromkeys(texts)]

    @property
    def unchecked(self) -> list[str]:
        """What could not be checked, for want of boundaries, terrain or buildings."""
        found = [self.comune_check.unchecked(self.comune) if self.comune else ""]
        if self._terrain_m is None:
            found.append(_("Manca un modello del terreno: la quota del suolo non è verificata."))
        if not self._buildings:
            found.append(_("Non sono noti edifici: luoghi, piani e altezze sono verificati solo in parte."))
        return list(filter(None, found))

    def _point(self, latitude: float, longitude: float) -> Any:
        import shapely

        return shapely.Point(*map(float, self.frame.to_local(latitude, longitude)))

    @cached_property
    def _terrain_m(self) -> float | None:
        latitude, longitude = self.position
        altitude_m = float(Terrain.objects.around(latitude, longitude, 1.0).altitudes_m([latitude], [longitude])[0])
        return None if math.isnan(altitude_m) else altitude_m

    @cached_property
    def _buildings(self) -> list[_Known]:
        rows = buildings_around(self.frame, SURROUNDINGS_M)
        uses = {each.key: each.facts.place for each in rows}
        buildings = [Building(**each) for each in in_local_metres(rows, self.frame, SURROUNDINGS_M)]
        shapes = footprints_on(buildings, lambda x, _y: np.zeros(np.shape(x))).shapes
        return [
            _Known(
                shape,
                floors=each.floors or each.floor_count - 1,  # An estimate from the height may be one too many.
                lived_in=uses[each.key] is Place.DWELLING,
                sensitive=each.sensitive,
                roof_m=each.roof_height_m,
                unused=uses[each.key] is Place.ACCESSIBLE,
            )
            for each, shape in zip(buildings, shapes, strict=True)
        ]

    @cached_property
    def _spots(self) -> list[_Known]:
        """The receptors, the places of dossiers, and the dwellings and frequented places among the measured points."""
        rows: list[Any] = [row for row, _m in Receptor.objects.nearest(*self.position, SURROUNDINGS_M)]
        rows += dict.fromkeys(place for _pk, place in filed_places(*self.position, SURROUNDINGS_M, self.shown_to))
        found = [
            _Known(self._point(e.latitude, e.longitude), e.floors, e.place == Place.DWELLING, e.sensitive) for e in rows
        ]
        for each in () if self.shown_to else measured_points(*self.position, SURROUNDINGS_M):
            point = self._point(each.latitude, each.longitude)
            if each.place is not Place.ACCESSIBLE and math.hypot(point.x, point.y) <= SURROUNDINGS_M:
                floors = int((each.floor_height_m or 0.0) / FLOOR_HEIGHT_M)  # One fewer, if it is a terrace on top.
                found.append(_Known(point, floors, each.place is Place.DWELLING))
        return found

    def _comune(self) -> Iterator[str]:
        if self.comune and (cause := self.comune_check.contradiction(self.comune, *self.position)):
            yield cause

    def _altitude(self) -> Iterator[str]:
        declared_m, known_m = self.filing.ground_altitude_m, self._terrain_m
        if declared_m is not None and known_m is not None and abs(declared_m - known_m) > ALTITUDE_M:
            message = _("Il suolo è dichiarato a %(declared)s m s.l.m., ma il modello del terreno lì dà %(known)s m.")
            yield message % {"declared": format_number(declared_m), "known": format_number(known_m, 0)}

    def _antennas(self) -> Iterator[str]:
        import shapely

        message = _("L'antenna «%(label)s» è a %(height)s m dal suolo, ma lì c'è un edificio alto %(roof)s m.")
        for antenna in self.filing.spec.antennas:
            foot = shapely.Point(antenna.east_m, antenna.north_m).buffer(INSIDE_M)
            roof_m = max((each.roof_m or 0.0 for each in self._buildings if each.shape.contains(foot)), default=0.0)
            if antenna.height_m is not None and 0 <= antenna.height_m < roof_m:
                heights = {"height": format_number(antenna.height_m), "roof": format_number(roof_m, 1)}
                yield message % {"label": antenna.label, **heights}

    def _omissions(self) -> Iterator[str]:
        if not self.lists_places:
            return
        near = [point for _place, point in self.places if math.hypot(point.x, point.y) <= SURROUNDINGS_M]
        if not near and (self.filing.no_places or self.places):
            buildings = sum(not each.unused for each in self._buildings)
            counts = (
                (buildings, ngettext("%s edificio", "%s edifici", buildings)),
                (len(self._spots), ngettext("%s luogo censito", "%s luoghi censiti", len(self._spots))),
            )
            if known := [text % count for count, text in counts if count]:
                message = _("Entro 300 m non sono dichiarati abitazioni né luoghi pubblici, ma l'agenzia conosce %s.")
                yield message % get_text_list(list(known), "e")
        schools = [point for place, point in self.places if place.sensitive]
        for each in (each for each in (*self._buildings, *self._spots) if each.sensitive):
            if not any(each.shape.distance(point) <= SAME_SCHOOL_M for point in schools):
                schools.append(each.shape)  # A school of several buildings is told once.
                yield _("Non è dichiarato un ricettore sensibile noto all'agenzia: %s.") % each.where

    def _understatements(self) -> Iterator[str]:
        for place, point in self.places:
            known = [each for each in self._buildings if each.shape.intersects(point)]
            known += [each for each in self._spots if each.shape.distance(point) <= SAME_PLACE_M]
            lived_in = any(e.lived_in for e in known)
            declared = [other for other, there in self.places if there.distance(point) <= SAME_PLACE_M]
            if lived_in and all(other.place != Place.DWELLING for other in declared):
                yield _("«%s» non è dichiarato come luogo di permanenza, ma all'agenzia risulta che lo è.") % place
            floors = max((each.floors for each in known), default=0)
            if place.place == Place.DWELLING and max(other.floors for other in declared) < floors:
                message = _("Piani di «%(name)s»: dichiarati %(declared)s, ma ne risultano almeno %(known)s.")
                yield message % {"name": place, "declared": place.floors, "known": floors}


class DossierDoubts:
    """What stands against a dossier's latest version today, and what ARPA has said of it.

    A dwelling of unknown floor that `forecast` could not clear counts as a contradiction too, and so does an
    exceedance at the site that it cannot place. A declared place that ARPA has set aside is no longer checked.
    """

    def __init__(self, dossier: Dossier, filed: Version, forecast: Forecast | None) -> None:
        places = list(filed.places.exclude(review=DeclaredPlace.Review.SET_ASIDE))
        self.filed, self.forecast, self.site_id = filed, forecast, dossier.impianto.site_id
        self.is_notice = dossier.route.is_notice
        self.declarations = Declarations(filed, dossier.comune, places, lists_places=bool(places) or filed.lists_places)

    @cached_property
    def messages(self) -> list[str]:
        floorless = verdict_of(self.forecast.decisive).floorless_text if self.forecast else ""
        return [
            *self.unmet,
            *(each.message for each in self.declarations.contradictions),
            *filter(None, [floorless]),
            *self._unplaced,
            *self._unheeded,
        ]

    @property
    def unmet(self) -> list[str]:
        """The conditions of its kind that it fails."""
        return [_("Non ricorre una condizione del procedimento. %s") % text for text in self.filed.unmet]

    @property
    def is_misfiled(self) -> bool:
        """Whether it fails a condition of its kind, and ARPA has given no reason to go on all the same."""
        return bool(self.unmet) and not set(self.open).isdisjoint(self.unmet)

    @cached_property
    def _unheeded(self) -> list[str]:
        """What a forecast short of an exceedance cannot see: homes that nobody lists, and the applicant's readings."""
        if self.forecast is None or (verdict := verdict_of(self.forecast.decisive)).outcome is ForecastOutcome.OVER:
            return []
        texts = []
        if not (self.declarations.lists_places or verdict.inputs.building_count or self.is_notice):
            texts.append(_("Le abitazioni non sono elencate, e l'agenzia non conosce gli edifici attorno al sito."))
        highest = max(self.filed.measurements, key=lambda each: each.e_vm, default=None)
        if highest and verdict.outcome_with_background(highest.e_vm) is ForecastOutcome.OVER:
            message = _(
                "Il richiedente ha misurato un fondo di %(field)s V/m (%(point)s), che la previsione non comprende: "
                "sommandolo ci sarebbe un superamento."
            )
            texts.append(message % {"field": format_number(highest.e_vm), "point": highest.point})
        return texts

    @cached_property
    def _unplaced(self) -> list[str]:
        """The open exceedances with no position. Of a station's alerts only the highest is told."""
        found = open_exceedances(self.site_id)
        texts = []
        if alerts := [each.e_vm for each in found if each.point is None]:
            message = _("Una centralina del sito ha misurato %s V/m, oltre la soglia: la previsione lo ignora.")
            texts.append(message % format_number(round(max(alerts), 1)))
        message = _(
            "Il %(day)s l'agenzia ha misurato presso il sito %(field)s V/m, oltre la soglia, in un punto senza "
            "coordinate: la previsione non ne tiene conto."
        )
        for each in (each for each in found if each.point and each.point.latitude is None):
            texts.append(message % {"day": format_date(each.day), "field": format_number(round(each.e_vm, 1))})
        return list(dict.fromkeys(texts))

    @cached_property
    def overrulings(self) -> list[Overruling]:
        """Those that answer something which still stands."""
        rows = self.filed.overrulings.select_related("author") if self.messages else ()
        return [each for each in rows if set(each.contradictions) & set(self.messages)]

    @property
    def open(self) -> list[str]:
        """The messages that no overruling answers. While there is one, the parere cannot be favourable."""
        answered = {text for each in self.overrulings for text in each.contradictions}
        return [text for text in self.messages if text not in answered]

    @property
    def mark(self) -> str:
        """A digest of the open messages, by which a user shows which ones were read."""
        return hashlib.sha256("\n".join([str(self.filed.pk), *self.open]).encode()).hexdigest()[:16]

    @property
    def obstacles(self) -> list[str]:
        if self.is_misfiled:
            message = _(
                "Non ricorrono le condizioni del procedimento scelto: il parere è negativo, a meno che tu motivi, tra "
                "le incongruenze, perché la pratica può valere così."
            )
        elif self.blames_the_dossier:
            message = _(
                "L'istanza non concorda con i dati dell'agenzia: chiedi integrazioni, correggi il catasto, oppure "
                "motiva perché le incongruenze non impediscono un parere favorevole."
            )
        else:
            message = _(
                "I dati dell'agenzia sono incompleti: completali, oppure motiva perché non impediscono un parere "
                "favorevole."
            )
        return [message] if self.open else []

    @property
    def blames_the_dossier(self) -> bool:
        """Whether a declaration is among the open messages. The others are gaps in the agency's own records."""
        return not set(self.open).isdisjoint(each.message for each in self.declarations.contradictions)

    @property
    def cautions(self) -> list[str]:
        """What the parere says of them."""
        found = []
        if texts := [each.message for each in self.declarations.contradictions]:
            found.append(_("L'istanza non concorda con i dati dell'agenzia. %s") % " ".join(texts))
        return [
            *found,
            *self._unplaced,
            *self._unheeded,
            *(_("Motivazione dell'agenzia: %s") % each.reason for each in self.overrulings),
        ]
