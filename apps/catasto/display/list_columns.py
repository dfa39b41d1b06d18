"""The catasto's lists: their columns, their page, and their export as a spreadsheet or as points for a GIS.

The headings are those that the import recognises, so an export can be imported again.
"""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext_lazy as _

from apps.accounts.access import UserRequest
from apps.accounts.roles import STAFF
from apps.catasto.models import Carrier, Configuration
from apps.catasto.selectors.summaries import Summary
from apps.common.downloads import TABLE_FORMATS, file_response, stream_response, table_response
from apps.common.lists import Badge, Column, FilterSet, filtered, list_page, ordered
from apps.compliance.power import carrier_power_w
from apps.formats.geo.coordinates import RDN2008
from apps.formats.gis.writers import geojson_chunks, point_feature, write_geopackage
from apps.formats.values.text import fold

GIS_FORMATS = ("geojson", "gpkg")
EXPORT_FORMATS = (*TABLE_FORMATS, *GIS_FORMATS)
CHUNK_ROWS = 500


@dataclass(frozen=True)
class ListLayout:
    """The columns of one list, for its page and its exports.

    `place` gives the site or receptor whose position a row has.
    """

    name: str
    columns: list[Column]
    place: Callable[[Any], Any] = lambda row: row

    def export(self, rows: Any, extension: str) -> HttpResponseBase:
        """A download of the rows as a spreadsheet or as points for a GIS, written a few rows at a time."""
        if extension in TABLE_FORMATS:
            cells = ([column.exported(row) for column in self.columns] for row in rows.iterator(CHUNK_ROWS))
            return table_response(self.name, extension, [str(column.label) for column in self.columns], cells)
        if extension == "geojson":
            return stream_response(geojson_chunks(self._points(rows)), f"{self.name}.geojson", "application/geo+json")
        package = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
        write_geopackage({self.name: self._points(rows)}, package)
        package.seek(0)
        return file_response(package, f"{self.name}.gpkg", "application/geopackage+sqlite3")

    def _points(self, rows: Any) -> Iterator[dict[str, Any]]:
        names = [fold(str(column.label).replace("α", "alfa")).replace(" ", "_") for column in self.columns]
        for row in rows.iterator(CHUNK_ROWS):
            place, values = self.place(row), (column.exported(row) for column in self.columns)
            yield point_feature(place.latitude, place.longitude, dict(zip(names, values, strict=True)))


def _extra(label: Any, value: str | Callable[[Any], Any]) -> Column:
    return Column(label, value, export_only=True)


def _position(prefix: str = "") -> list[Column]:
    return [
        _extra(_("Latitudine"), f"{prefix}latitude"),
        _extra(_("Longitudine"), f"{prefix}longitude"),
        _extra("EPSG", lambda row: RDN2008),
        _extra(_("Quota suolo (m)"), f"{prefix}ground_altitude_m"),
    ]


def _comune(prefix: str = "") -> list[Column]:
    return [
        Column(_("Comune"), f"{prefix}comune.name", sort=f"{prefix.replace('.', '__')}comune__name"),
        Column(_("Provincia"), f"{prefix}comune.province_code"),
    ]


SITES = ListLayout(
    "siti",
    [
        Column(_("Nome"), "name", link=True, sort="name"),
        *_comune(),
        Column(_("Indirizzo"), "address"),
        Column(_("Impianti"), "impianti_count", numeric=True, sort="impianti_count"),
        Column(_("Attivi"), "active_count", numeric=True, sort="active_count"),
        *_position(),
    ],
)
"""Of `summaries.with_counts`."""

IMPIANTI = ListLayout(
    "impianti",
    [
        Column(_("Nome"), "name", link=True, sort="name"),
        Column(_("Codice"), "code", sort="code"),
        Column(_("Gestore"), "gestore", sort="gestore__name"),
        Column(_("Servizio"), "get_service_display", sort="service"),
        _comune("site.")[0],
        _extra(_("Provincia"), "site.comune.province_code"),
        _extra(_("Indirizzo"), "site.address"),
        Column(_("Stato"), lambda row: Summary(row).badge),
        Column(_("Potenza totale (W)"), lambda row: Summary(row).power_w, numeric=True),
        Column(_("Limitazione"), lambda row: Badge(_("Potenza limitata"), "warning") if Summary(row).limited else None),
        Column(_("Dati radio"), lambda row: Summary(row).radio_badge),
        _extra(_("Tecnologie"), "technologies"),
        _extra(_("Autorizzazione"), lambda row: getattr(Summary(row).main, "reference", None)),
        _extra(_("Data dell'autorizzazione"), lambda row: getattr(Summary(row).main, "authorised_on", None)),
        _extra(_("Attivo dal"), lambda row: getattr(Summary(row).main, "active_from", None)),
        *_position("site."),
    ],
    attrgetter("site"),
)
"""Of `summaries.summarised`."""

_IMPIANTO = "antenna.configuration.impianto."
CARRIERS = ListLayout(
    "portanti",
    [
        _extra(_("Nome"), f"{_IMPIANTO}name"),
        _extra(_("Codice"), f"{_IMPIANTO}code"),
        _extra(_("Gestore"), f"{_IMPIANTO}gestore"),
        _extra(_("Servizio"), f"{_IMPIANTO}get_service_display"),
        *_comune(f"{_IMPIANTO}site."),
        *_position(f"{_IMPIANTO}site."),
        _extra(_("Settore"), "antenna.label"),
        _extra(_("Spostamento verso Est (m)"), "antenna.east_m"),
        _extra(_("Spostamento verso Nord (m)"), "antenna.north_m"),
        _extra(_("Altezza del centro elettrico (m)"), "antenna.height_m"),
        _extra(_("Azimut (°)"), "antenna.azimuth_deg"),
        _extra(_("Tilt meccanico (°)"), "antenna.mechanical_tilt_deg"),
        _extra(_("Tilt elettrico (°)"), "electrical_tilt_deg"),
        _extra(_("Frequenza (MHz)"), "frequency_mhz"),
        _extra(_("Tecnologia"), "get_technology_display"),
        _extra(_("Potenza in antenna (W)"), "power_w"),
        _extra("ERP (W)", "erp_w"),
        _extra(_("Guadagno (dBi)"), "gain_dbi"),
        _extra("α24", "alpha24"),
        _extra("F_TDC", "f_tdc"),
        _extra("F_PR", "f_pr"),
        _extra(_("Potenza valutata (W)"), carrier_power_w),
    ],
    attrgetter(f"{_IMPIANTO}site"),
)
"""Of `active_carriers`."""

RECEPTORS = ListLayout(
    "ricettori",
    [
        Column(_("Nome"), "name", link=True, sort="name"),
        _comune()[0],
        Column(_("Indirizzo"), "address"),
        Column(_("Tipo di luogo"), "get_place_display", sort="place"),
        Column(_("Piani"), "floors", numeric=True, sort="floors"),
        Column(_("Sensibile"), "sensitive", sort="sensitive"),
        _extra(_("In costruzione"), "under_construction"),
        *_position(),
    ],
)


def active_carriers(impianti: Any) -> Any:
    """The carriers that these impianti have on air."""
    active = Configuration.objects.filter(impianto__in=impianti.values("pk"), state=Configuration.State.ACTIVE)
    owner = "antenna__configuration__impianto__"
    carriers = Carrier.objects.filter(antenna__configuration__in=active).order_by("antenna", "pk")
    return carriers.select_related(f"{owner}gestore", f"{owner}site__comune")


def located_list(
    request: UserRequest, rows: Any, table: ListLayout, filters: type[FilterSet], *, actions: list[Any], **context: Any
) -> HttpResponseBase:
    """A list page that also exports to a GIS. Only the agency's staff gets the `actions`."""
    if (extension := request.GET.get("esporta")) in EXPORT_FORMATS:
        return table.export(ordered(request, filtered(request, rows, filters), table.columns), str(extension))
    context["actions"] = actions if request.user.role in STAFF else []
    return list_page(request, rows, table.columns, filters=filters, template="catasto/list.html", **context)
