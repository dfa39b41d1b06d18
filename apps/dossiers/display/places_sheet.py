"""A list of places as the spreadsheet that `apps.formats.readers.places` reads. With no place it is the template."""

from collections.abc import Iterable

from django.http import HttpResponseBase

from apps.common.downloads import table_response
from apps.compliance.law.regimes import Place
from apps.dossiers.models.contents import PlaceContents
from apps.formats.readers.places import HEADER, TYPE_WORDS


def places_response(places: Iterable[PlaceContents], extension: str) -> HttpResponseBase:
    """A download of the places as a table.

    Coordinates are RDN2008 latitude and longitude, whatever each place was filed in.
    """
    rows = [
        (
            each.name,
            *(round(degrees, 7) for degrees in each.position or ()),
            each.floors,
            TYPE_WORDS[Place(each.place)],
            each.sensitive,
            each.under_construction,
            each.address,
            each.ground_altitude_m,
        )
        for each in places
    ]
    return table_response("abitazioni-e-luoghi", extension, HEADER, rows)
