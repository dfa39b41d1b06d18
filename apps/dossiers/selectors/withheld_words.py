"""The names that a dossier's applicant may not read, for checking what staff and the ASL type."""

from collections.abc import Iterator
from copy import copy
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.campaigns.models import PastMeasurement
from apps.campaigns.selectors.personal_texts import texts_at
from apps.catasto.models import BuildingRecord, Impianto, Receptor, Site
from apps.documents.rules.private_words import PersonalTexts, PrivateWords
from apps.dossiers.models import DeclaredPlace, Dossier, Opinion
from apps.forecasts.display.outside_view import withheld_places
from apps.forecasts.models import Forecast
from apps.formats.values.text import listed

AROUND_M = 2000.0
"""How far from the site a recorded place counts, if the forecast does not reach farther."""


def withheld_words(dossier: Dossier, forecast: Forecast | None = None) -> PrivateWords:
    """The places of the forecast, and those that the agency has on record around the site, in the forecast or not.

    What the applicant itself declared stays readable.
    """
    site = dossier.impianto.site
    forecast = forecast or Forecast.objects.of(dossier.configuration).first()
    near = (site.latitude, site.longitude, max(AROUND_M, forecast.inputs.radius_m if forecast else 0))
    site_ids = [site.pk, *Site.objects.around(*near).values_list("pk", flat=True)]
    texts = texts_at(site_ids) | PersonalTexts.of(_recorded(near))
    if forecast:
        texts |= PersonalTexts(frozenset(withheld_places(forecast)))
    declared = DeclaredPlace.objects.filter(filed_in__dossier=dossier).values_list("name", "address")
    impianti = Impianto.objects.filter(site__in=site_ids).values_list("name", "gestore__name")
    public = [site.name, site.address, dossier.name, dossier.comune.name, str(dossier.gestore)]
    return PrivateWords(texts, [*public, *(text for row in (*declared, *impianti) for text in row if text)])


def _recorded(near: tuple[float, float, float]) -> Iterator[tuple[str, str]]:
    models: tuple[Any, ...] = (Receptor, BuildingRecord, PastMeasurement)
    for model in models:
        for name, address in model.objects.around(*near).values_list("name", "address"):
            yield from (("name", name), ("address", address))


def indiscretion(found: list[str]) -> str:
    """The sentence that refuses a text for these words."""
    message = _(
        "Il testo nomina %s, come un luogo o una persona che il gestore non deve conoscere: riformulalo, oppure usa "
        "l'etichetta che il luogo ha nella previsione."
    )
    return message % listed(found)


def check_discreet(dossier: Dossier, text: str, field: str) -> None:
    """Refuse a text that the applicant will read, if it has a withheld name."""
    if found := withheld_words(dossier).found(text):
        raise ValidationError({field: indiscretion(found)})


def opinions_for(user: User, dossier: Dossier) -> list[Opinion]:
    """The ASL's opinions as `user` may read them."""
    opinions = list(dossier.opinions.select_related("body"))
    return [for_gestore(each) for each in opinions] if user.gestore_id else opinions


def for_gestore(opinion: Opinion, words: PrivateWords | None = None) -> Opinion:
    """An unsaved copy without the names that were withheld when it was written, nor those among `words`."""
    shown, text = copy(opinion), opinion.text_for_gestore or opinion.text
    shown.text = words.masked(text) if words else text
    return shown
